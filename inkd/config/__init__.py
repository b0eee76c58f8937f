"""The TOML configuration."""

from inkd.config.loading import Config, load_config
from inkd.config.policy import Policy
from inkd.config.profile import Device, Profile, Tolerance

__all__ = ["Config", "Device", "Policy", "Profile", "Tolerance", "load_config"]
