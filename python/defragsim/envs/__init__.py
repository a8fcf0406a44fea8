"""Gymnasium environments in which an agent routes requests, or moves connections.

`gymnasium.make("defragsim/Provisioning-v0", ...)` makes one, and `gymnasium.make_vec` many that step together. Their
keywords are those of `provisioning` and `defragmentation` in `defragsim.envs.tasks`.
"""

from importlib.util import find_spec

from ..errors import missing_extra

if find_spec("gymnasium") is None:
    raise missing_extra("gymnasium", "the environments")

from .single import DefragmentationEnv, ProvisioningEnv
from .vector import DefragmentationVectorEnv, ProvisioningVectorEnv

__all__ = ["DefragmentationEnv", "DefragmentationVectorEnv", "ProvisioningEnv", "ProvisioningVectorEnv"]
