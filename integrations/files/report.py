"""Keeping an import's account of what it left out."""

from integrations.files.reading import Note
from integrations.models import FileImport
from integrations.records import Skipped

MAX_PROBLEMS = 200


def count_skipped(report: FileImport, skipped: Skipped, times: int = 1) -> None:
    report.skipped += times
    report.skip_reasons[skipped.reason] = report.skip_reasons.get(skipped.reason, 0) + times
    list_problem(report, skipped)


def list_problem(report: FileImport, problem: Skipped | Note) -> None:
    if problem.line is not None and len(report.problems) < MAX_PROBLEMS:
        report.problems.append(
            {
                "line": problem.line,
                "reason": problem.reason,
                "detail": problem.detail,
                "skipped": isinstance(problem, Skipped),
            }
        )
