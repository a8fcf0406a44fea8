"""Makes the environments known to Gymnasium."""


def register_environments() -> None:
    """Does nothing without Gymnasium, which is optional."""
    try:
        import gymnasium
    except ImportError:
        return
    for task in ("Provisioning", "Defragmentation"):
        name = f"defragsim/{task}-v0"
        if name not in gymnasium.registry:
            gymnasium.register(
                name,
                entry_point=f"defragsim.envs:{task}Env",
                vector_entry_point=f"defragsim.envs:{task}VectorEnv",
            )
