"""The [service] table. No complaint about it repeats a value, which may be a secret."""

import ipaddress
import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, PlainValidator

from inkd.devices import Options
from inkd.schedule import QuietHours

_HOST = r"[A-Za-z0-9](?:[A-Za-z0-9._-]*[A-Za-z0-9])?"


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @property
    def is_loopback(self) -> bool:
        return is_loopback(self.host)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def ip_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host.lower() == "localhost" or bool((address := ip_address(host)) and address.is_loopback)


def _address(value: object) -> Address:
    match = re.fullmatch(rf"(?:\[([0-9a-fA-F:.]+)\]|({_HOST})):([0-9]{{1,5}})", str(value))
    if not match or int(match[3]) > 65535:
        raise ValueError('write a host and a port, such as "127.0.0.1:8631" or "[::1]:8631"')
    return Address(match[1] or match[2], int(match[3]))


def check_token(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[!-~]{16,200}", value):
        raise ValueError("a token needs 16 to 200 ASCII characters and no spaces. `openssl rand -hex 16` makes one")
    return value


def _urls(value: object) -> tuple[str, ...]:
    urls = [value] if isinstance(value, str) else value
    if not isinstance(urls, list) or not all(isinstance(url, str) and "://" in url for url in urls):
        raise ValueError('list Apprise URLs in quotes, such as ["ntfy://my-topic"]')
    return tuple(urls)


def _zone(value: object) -> tzinfo:
    try:
        return ZoneInfo(str(value))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError('unknown time zone. Write its IANA name, such as "Europe/Berlin"') from None


class ServiceTable(Options):
    listen: Annotated[Address, PlainValidator(_address)] = Address("127.0.0.1", 8631)
    hosts: tuple[Annotated[str, Field(pattern=f"^{_HOST}$")], ...] = ()
    token: Annotated[str | None, PlainValidator(check_token), Field(repr=False)] = None
    token_file: Path | None = None
    notify: Annotated[tuple[str, ...], PlainValidator(_urls), Field(repr=False)] = ()
    quiet_hours: Annotated[QuietHours | None, PlainValidator(QuietHours.parse)] = None
    daily_sheets: Annotated[int, Field(strict=True, ge=1, le=10_000)] = 20
    timezone: Annotated[tzinfo | None, PlainValidator(_zone)] = None
    log_format: Literal["text", "json"] = "text"

    @property
    def zone(self) -> tzinfo:
        if self.timezone:
            return self.timezone

        from tzlocal import get_localzone

        try:
            return get_localzone()
        except (ZoneInfoNotFoundError, ValueError):
            return UTC
