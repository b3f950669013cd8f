"""INRF networks (Bertalmío et al. 2020). They need the `networks` extra, and nothing else does."""

from importlib.util import find_spec

from vispsy._shared.messages import InputError


def require_extra() -> None:
    """Refuse at once, in one line, if PyTorch or the attacks are not installed."""
    if not all(map(find_spec, ("torch", "art"))):
        raise InputError(
            "INRF networks need PyTorch and the Adversarial Robustness Toolbox. "
            "Install vispsy's `networks` extra."
        )
