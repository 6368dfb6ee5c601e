"""The kinds of job that a study can do, and the name under which each run is stored."""

import json
from dataclasses import asdict
from typing import Any

from fpoc._method import training
from fpoc._method.settings import Settings
from fpoc._problem.problem import Problem
from fpoc._studies import plans
from fpoc._studies.plans import Plans
from fpoc._studies.store import checksum
from fpoc._studies.variants import Variant
from fpoc._support.errors import InputError
from fpoc.beyond._discovery import Discovery

Job = Settings | Discovery | Plans  # a Variant is a kind of Settings
SCORES_VERSION = 1  # raise it when the scores or the curve come to be computed differently


def describe(job: Job) -> str:
    """Return a job as JSON, with the versions of the code that would do it.

    The key of a stored run is made from this text. So if a job gains a field, leave it out here whenever it
    has its default, or every stored run is lost.
    """
    fields = job.stored_fields() if isinstance(job, Variant | Plans) else asdict(job)
    fields["versions"] = [*_versions(job), SCORES_VERSION]
    return json.dumps(fields, sort_keys=True, separators=(",", ":"))


def _versions(job: Job) -> list[int]:
    if isinstance(job, Variant):
        return job.versions
    if isinstance(job, Plans):
        return [plans.VERSION, *([] if isinstance(job.source, str) else _versions(job.source))]
    return [training.VERSION if isinstance(job, Settings) else job.version]


def job_from(description: str) -> Job:
    """Return the job that `describe` described."""
    fields = json.loads(description)
    del fields["versions"]
    try:
        return _job_with(fields)
    except TypeError as error:
        raise InputError(f"a stored run is newer than this fpoc reads ({error}); upgrade fpoc") from error


def _job_with(fields: dict[str, Any]) -> Any:
    if "source" in fields:
        source = fields.pop("source")
        return Plans(source if isinstance(source, str) else _job_with(source), **fields)
    kind = Discovery if "method" in fields else Variant.from_stored if "features" in fields else Settings
    return kind(**fields)


def key_of(job: Job, problem: Problem) -> str:
    """Return a name made of all that decides the run, and nothing else."""
    return checksum(problem.training.digest, problem.testing.digest, describe(job))
