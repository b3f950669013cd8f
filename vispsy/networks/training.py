"""Training a classifier: seeded, resumable, and on a GPU where there is one."""

import copy
import hashlib
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from vispsy._shared.messages import InputError
from vispsy.networks.mnist import Labelled

_BATCH = 64


@dataclass(frozen=True, eq=False)
class Trained:
    """`network` is as it was after its best epoch.

    Attributes:
        validation: the share correct after each epoch.
        seconds: the processor's time in all epochs, those of earlier calls included.
    """

    network: nn.Module
    validation: list[float]
    seconds: float


def best_device() -> torch.device:
    if torch.cuda.is_available():
        return torch.device("cuda")
    return torch.device("mps" if torch.backends.mps.is_available() else "cpu")


def train(
    build: Callable[[], nn.Module],
    training: Labelled,
    validation: Labelled,
    *,
    epochs: int,
    seed: int = 0,
    decay: float = 0.0,
    amsgrad: bool = False,
    checkpoints: Path | None = None,
) -> Trained:
    """Minimise the cross-entropy with Adam, at a rate of 0.001 in batches of 64.

    The state after each epoch is kept in `checkpoints`. A later call with the same network, data
    and settings goes on from there, to the result that one unbroken call would give.
    """
    if epochs < 1:
        raise InputError(f"epochs is {epochs}. Give 1 or more.")
    device = best_device()
    with torch.random.fork_rng(), torch.backends.cudnn.flags(True, deterministic=True):
        torch.manual_seed(seed)
        network = build().to(device, memory_format=torch.channels_last)
        optimiser = torch.optim.Adam(network.parameters(), weight_decay=decay, amsgrad=amsgrad)
        name = _name(network, training, validation, seed, decay, amsgrad)
        state = _latest(checkpoints, name, epochs) or {"validation": [], "seconds": 0.0}
        if state["validation"]:
            network.load_state_dict(state["network"])
            optimiser.load_state_dict(state["optimiser"])
        for epoch in range(len(state["validation"]), epochs):
            start = time.process_time()
            # Seeded anew for each epoch, so that resuming changes nothing.
            torch.manual_seed(np.random.SeedSequence([seed, epoch]).generate_state(1).item())
            _one_epoch(network, optimiser, training)
            score = float(np.mean(classify(network, validation.images) == validation.labels))
            if score > max(state["validation"], default=-1):
                state["best"] = copy.deepcopy(network.state_dict())
            state["validation"].append(score)
            state["seconds"] += time.process_time() - start
            state |= {"network": network.state_dict(), "optimiser": optimiser.state_dict()}
            if checkpoints:
                _keep(state, checkpoints, name)
    network.load_state_dict(state["best"])
    return Trained(network.eval(), state["validation"], state["seconds"])


def classify(network: nn.Module, images: Any) -> Any:
    """The class that the network gives each image."""
    device = next(network.eval().parameters()).device
    with torch.no_grad():
        batches = torch.as_tensor(images).split(_BATCH)
        return torch.cat([network(each.to(device)).argmax(1) for each in batches]).cpu().numpy()


def _one_epoch(network: nn.Module, optimiser: torch.optim.Optimizer, data: Labelled) -> None:
    device = next(network.train().parameters()).device
    images, labels = torch.as_tensor(data.images), torch.as_tensor(data.labels)
    for batch in torch.randperm(len(data)).split(_BATCH):
        optimiser.zero_grad()
        scores = network(images[batch].to(device))
        nn.functional.cross_entropy(scores, labels[batch].to(device)).backward()
        optimiser.step()


def _name(network: nn.Module, training: Labelled, validation: Labelled, *settings: float) -> str:
    digest = hashlib.sha256(f"{network} {settings}".encode())
    for data in (training, validation):
        digest.update(np.ascontiguousarray(data.images).data)
        digest.update(np.ascontiguousarray(data.labels).data)
    return digest.hexdigest()[:16]


def _latest(folder: Path | None, name: str, epochs: int) -> dict[str, Any] | None:
    for done in range(epochs, 0, -1):
        if folder and (path := folder / f"{name}-{done}.pt").exists():
            try:
                return torch.load(path, map_location="cpu", weights_only=True)
            except (OSError, EOFError, RuntimeError, pickle.UnpicklingError):
                raise InputError(f"{path} is damaged. Delete it, to train again.") from None
    return None


def _keep(state: dict[str, Any], folder: Path, name: str) -> None:
    done = len(state["validation"])
    folder.mkdir(parents=True, exist_ok=True)
    torch.save(state, unfinished := folder / f".{name}.unfinished")
    unfinished.replace(folder / f"{name}-{done}.pt")
    (folder / f"{name}-{done - 1}.pt").unlink(missing_ok=True)
