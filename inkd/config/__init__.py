"""The TOML configuration."""

from inkd.config.loading import Config, load_config
from inkd.config.policy import Policy
from inkd.config.profile import Device, Profile, Settings, Tolerance

__all__ = ["Config", "Device", "Policy", "Profile", "Settings", "Tolerance", "load_config"]
