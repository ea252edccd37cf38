"""Tells whether a directory still holds the job that a result came from."""

from __future__ import annotations

import contextlib
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from driftwalk.errors import InputError
from driftwalk.files.reading import JOB_FORMAT_VERSION, load_json, quoted, reading
from driftwalk.files.summary import load_summary

# `resume` may change these.
CHANGEABLE = ("samples", "target-error", "checkpoint-every", "simd")

# What stays the same while a job is resumed, extended or copied; as much of it as can be read.
Identity = Mapping[str, Any]


def identity_of(directory: Path, summary: Mapping[str, Any]) -> Identity:
    identity = {key: summary[key] for key in ("command", "seed") if key in summary}
    if summary.get("command") == "optimize" and summary["status"] == "finished":
        identity["parameters"] = summary.get("parameters")  # they depend on `samples` too
    path = directory / "job.json"
    with contextlib.suppress(InputError), reading(path):
        record = load_json(path, JOB_FORMAT_VERSION)["content"]
        options = {name: value for name, value in record["options"].items()
                   if name not in CHANGEABLE}
        chosen = set(options).difference(record.get("defaults", options))
        identity.update(options=options, chosen=chosen)
    return identity


def is_same_job(earlier: Identity, later: Identity) -> bool:
    if any(earlier[key] != later[key] for key in ("command", "seed", "parameters")
           if key in earlier and key in later):
        return False
    if "options" not in earlier or "options" not in later:
        return True
    # A later version that resumes a job adds the defaults of its new options.
    return all(earlier["options"].get(name) == later["options"].get(name)
               for name in {*earlier["options"], *later["chosen"]})


def digest_of(facts: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def require_no_other_job(directory: Path, identity: Identity) -> None:
    """Files that are missing or damaged are left to their readers, which name them."""
    summary: Mapping[str, Any] = {}
    with contextlib.suppress(InputError):
        summary = load_summary(directory)
    if not is_same_job(identity, identity_of(directory, summary)):
        raise InputError(f"{quoted(directory)} now holds another job than this result's; open that "
                         "one by its directory's name, or run this one again")


def require_same_job(directory: Path, identity: Identity) -> None:
    if not directory.is_dir():
        raise InputError(f"{quoted(directory)} is gone; if it has moved, open it there with "
                         "driftwalk.load")
    require_no_other_job(directory, identity)
