"""Argyll's prompts and errors in plain words. Its exit status is never looked at: most failures give 0."""

import re
import shlex
from collections.abc import Callable, Iterator

from inkd.devices import Beeps, DeviceError, Operator, misread
from inkd_drivers.argyll.session import Session
from inkd_drivers.tally import GO_ON

_RECONNECT = f"Check its cable and power, {GO_ON}"
_NO_ANSWER = (
    r"No instrument at port|no instrument detected|communications with instrument|Initialising instrument failed"
    r"|initialisation failed"
)
_FATAL = (
    (r"[Ll]amp failure", f"The instrument reports a lamp failure. Let it cool or have it serviced, {GO_ON}"),
    (r"communication problem|Communications failure", f"The instrument stopped answering. {_RECONNECT}"),
    (_NO_ANSWER, f"No instrument answers on that port. Close other programs that use it. {_RECONNECT}"),
    (
        r"filter not supported|Setting requested filter",
        "The instrument cannot measure in that `condition`. Leave the key out.",
    ),
    (
        r"Got 'Instrument needs calibration'",
        "The filter on the instrument is not that of its `condition` (M0 unless set). Change the one or the other.",
    ),
)
# A button held down for too long, or a hiccup on the cable. Argyll offers to go on.
_HICCUP = re.compile(r"read failed due (to communication problem|(to )?unexpected error)")
_MOST_HICCUPS = 2
_CALIBRATIONS = (
    ("sensor to calibration position", "turn the instrument's dial to the calibration position"),
    ("white reference", "put the instrument on its white tile"),
    ("reflective white calibration", "have the instrument's white calibration strip ready to feed"),
    ("light trap", "put the instrument on its light trap"),
    ("Change filter", "fit the filter for the configured `condition` to the instrument"),
)
_MISREADS = {
    "Not enough patches": "not all patches were seen, so go more slowly and from paper to paper",
    "Too many patches": "too many patches were seen, so keep to the strip and move evenly",
    "too short": "it was too short, so hold the button until the paper at the far end",
    "Slow Down": "it was too fast",
    "start and end on": "it did not begin and end on blank paper, so start between the letter and the first patch",
    "inconsistent": "it was uneven, so keep the instrument flat and on the strip",
}


def failure(session: Session, text: str) -> DeviceError:
    """For a program that has ended too soon, or met something that trying again will not mend."""
    if (session.exit_status or 0) < 0 and not session.transcript.strip():
        folder = shlex.quote(str(session.program.parent))
        return DeviceError(
            f"{session.name} was killed as it started. On a Mac that is Gatekeeper: if you trust the download, run "
            f"`xattr -dr com.apple.quarantine {folder}`. Otherwise install ArgyllCMS again."
        )
    if "Device being used" in session.transcript and re.search(_NO_ANSWER, text):
        return DeviceError(
            "Another program holds the instrument. On a Mac that may be X-Rite's device service, which runs unseen: "
            f"turn it off under X-Rite Devices in System Settings, {GO_ON}"
        )
    if "Ready to read patch" in text:
        return DeviceError('This instrument reads single patches. Set driver = "spotread" and layout = "spot".')
    for pattern, message in _FATAL:
        if re.search(pattern, text):
            return DeviceError(message)
    lines = [line.strip() for line in (text.strip() or session.transcript).splitlines() if line.strip()]
    said = next((line for line in reversed(lines) if re.search(r"[Ee]rror|fail", line)), lines[-1] if lines else "")
    return DeviceError(f"{session.name} stopped, saying {said[:160]!r}. Mend that, {GO_ON}")


def prompts(session: Session, operator: Operator, on_banner: Callable[[str], object] | None = None) -> Iterator[str]:
    """The program's own prompts, each with the output before it. Calibrations and misreads are dealt with here.

    `on_banner` is given what comes before the very first prompt, and may object before anyone is asked for anything.
    """
    earlier = last_request = hiccup = ""
    hiccups = 0
    if isinstance(operator, Beeps):
        session.on_beep = operator.beep
    while True:
        text, waiting = session.next()
        earlier += text
        if not waiting:
            if re.search(r"[Ee]rror|failed with|no instrument", text) or (session.exit_status or 0) < 0:
                raise failure(session, hiccup + text)
            return
        ending = text.rstrip()
        if on_banner:
            on_banner(text)
            on_banner = None
        if re.search("read OK|Result is", text):
            hiccup, hiccups = "", 0
        if _HICCUP.search(text) and "amp fail" not in text and (hiccups := hiccups + 1) <= _MOST_HICCUPS:
            hiccup = text
            misread(operator, "the instrument lost that reading, as when its button is held too long; once more")
            session.press(" ")
            continue
        if any(re.search(pattern, text) for pattern, _ in _FATAL) or re.search(
            r"due (to )?unexpected error|Got '", text
        ):
            raise failure(session, text)
        if "sensor being in the wrong position" in text:
            misread(operator, "the dial is not in the measuring position, so nothing was read")

        if ending.endswith(("Q to abort:", "S to skip:")):
            request = _calibration_request(text)
            # With the dial in the wrong place, Argyll just asks again.
            reason = "that was not it: " if request == last_request and "Calibration complete" not in text else ""
            if re.search(r"because instruments? needs? calibration", text):
                reason = "the calibration has expired: "
            operator.ask(reason + request)
            last_request = request
            session.press(" ")
        elif ending.endswith("key to retry:"):
            if match := re.search(r"misread \((.*)\)", text):
                why = next((words for key, words in _MISREADS.items() if key.lower() in match[1].lower()), match[1])
                misread(operator, f"misread: {why}")
            session.press(" ")  # Anything else would throw away all that this process has read.
        else:
            if "dial" in last_request:
                operator.note("calibrated; turn the dial back to the measuring position")
            text, earlier, last_request = earlier, "", ""
            yield text


def _calibration_request(text: str) -> str:
    if match := re.search(r"Calibration failed with '.*' \((.*)\)", text):
        return f"the calibration failed ({match[1]}); clean the white tile and seat the instrument on it"
    for phrase, request in _CALIBRATIONS:
        if phrase in text:
            return request
    return "for the instrument's calibration, do as Argyll says: " + " ".join(
        text.split(" and then hit")[0].split()[-25:]
    )
