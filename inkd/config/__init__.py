"""The TOML configuration."""

from inkd.config.loading import Config, load_config
from inkd.config.profile import Device, Profile, Tolerance

__all__ = ["Config", "Device", "Profile", "Tolerance", "load_config"]
