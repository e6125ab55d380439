#!/usr/bin/env python3
"""Break the concurrent code in one place at a time, and check that a loom model notices.

    mutations.py              every mutation
    mutations.py gate fence   those whose name or file has one of these words
    mutations.py --check      only that each pattern and each model still exists; builds nothing

The mutants are made in a temporary copy of the workspace and built in target/mutants.
The exit status is 1 if one survives, does not compile, or no longer applies.
"""
import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


class Verdict(Enum):
    KILLED = auto()
    SURVIVED = auto()
    BROKEN = auto()


@dataclass(frozen=True)
class Mutation:
    name: str
    old: str
    """Must occur exactly once in the file."""
    new: str
    model: str
    """The test that must fail."""


def removal(name: str, old: str, model: str) -> Mutation:
    return Mutation(name, old, "", model)


def weakening(name: str, old: str, model: str, to: str = "Relaxed") -> Mutation:
    """Replaces the memory ordering that `old` names."""
    new = re.sub(r"(Ordering::)?(Acquire|Release|AcqRel|SeqCst)", f"crate::sync::Ordering::{to}", old)
    return Mutation(f"{name} is {to}", old, new, model)


MUTATIONS = {
    "scheduler/src/protocol.rs": [
        removal("no B-list merge", "entry.b_list.union_with(&b_list);",
                "a_redone_literal_inherits_the_b_list_of_a_failed_thief"),
        removal("no transitive cancel", "changed.insert(later);",
                "an_answer_races_the_cancel_of_its_generator"),
        Mutation("no reset", "self.advanced.contains(later)", "false", "redo_races_reset"),
        Mutation("epochs are ignored", "self.epoch(literal) == epoch && ", "",
                 "a_result_from_an_old_epoch"),
    ],
    "scheduler/src/context.rs": [
        Mutation("no wake_if_needed in work", "end_search();\n            self.pool.wake_if_needed();",
                 "end_search();", "an_offer_counts_on_a_searcher_that_takes_another_task"),
        Mutation("no recall in resume", "self.pool.sleep.recall(caller);\n            return None;",
                 "return None;", "a_caller_ends_the_wait_of_another_callers_root"),
        Mutation("a caller resumes another's root", "!Arc::ptr_eq(caller, &self.seat)", "false",
                 "a_caller_ends_the_wait_of_another_callers_root"),
    ],
    "scheduler/src/frame.rs": [
        removal("no set_wanted in arrive", "task.set_wanted(true);",
                "the_owner_arrives_at_a_running_thief"),
    ],
    "scheduler/src/sleep.rs": [
        Mutation("no fence in an offer", "fence(Ordering::SeqCst);\n        self.dormant.load",
                 "self.dormant.load", "a_wake_up_races_going_to_sleep"),
        Mutation("no fence before sleeping", "fence(Ordering::SeqCst);\n        if seat", "if seat",
                 "a_wake_up_races_going_to_sleep"),
    ],
    "runtime/src/database/bucket.rs": [
        weakening("storing the end", "self.end.store(next, Release)", "a_call_races_appending"),
        weakening("loading the end", "end: self.end.load(Acquire)", "a_call_races_appending"),
        weakening("storing the first", "self.first.store(position, Release)", "a_call_races_prepending"),
        weakening("loading the first", "self.first.load(Acquire)", "a_call_races_prepending"),
        weakening("skipping erased clauses", "bucket.first.store(cursor.position, Release)",
                  "a_call_races_erasing"),
        weakening("storing the lowest", "self.lowest.store(position, Release)",
                  "a_walk_over_every_clause_races_prepending"),
        weakening("replacing a chain", "self.0.swap(word, AcqRel)", "a_call_races_the_first_clauses"),
        weakening("loading a chain", "self.0.load(Acquire)", "a_call_races_the_first_clauses"),
    ],
    "runtime/src/database/index.rs": [
        weakening("storing a key", "slot.store(key.0, Release)", "a_call_races_a_new_key"),
        weakening("loading a key", "entry.0.load(Acquire)", "a_call_races_a_new_key"),
        Mutation("a key is stored before its chain", "fill(shelf);\n        slot.store(key.0, Release);",
                 "slot.store(key.0, Release);\n        fill(shelf);", "a_call_races_a_new_key"),
        weakening("replacing the table", "expose_provenance()), AcqRel)",
                  "a_call_races_the_growth_of_the_table"),
        weakening("loading the table", "self.0.load(Acquire)", "a_call_races_the_growth_of_the_table"),
    ],
    "runtime/src/database/store.rs": [
        weakening("loading the generation", "self.generation.load(Ordering::Acquire)",
                  "a_call_races_erasing"),
        weakening("ending an addition", "store(self.generation() + 1, Ordering::Release)",
                  "a_call_races_appending"),
        weakening("ending an erasure", "store(generation, Ordering::Release)", "a_call_races_erasing"),
        removal("a view is not validated", " && self.generation() == generation",
                "a_call_races_the_replacement_of_a_clause"),
        Mutation("a snapshot leaves out what is erased later", "clause.is_visible_in(generation)",
                 "!clause.is_erased()", "a_snapshot_races_the_replacement_of_a_clause"),
        Mutation("erasing takes no lock", "let _writing = self.writer.lock();\n        if clause",
                 "if clause", "two_queries_erase_the_same_clause"),
        Mutation("an index is built without the lock", "let _writing = self.writer.lock();\n        loop",
                 "loop", "building_an_index_races_appending"),
    ],
    "runtime/src/database/entry.rs": [
        Mutation("no fence after a change", "fence(SeqCst);\n        self.state", "self.state",
                 "compiling_races_adding_a_clause"),
        Mutation("no fence in install", "fence(SeqCst);\n        let is_current", "let is_current",
                 "compiling_races_adding_a_clause"),
        Mutation("install ignores the generation", "self.clauses.generation() == self.generation", "true",
                 "compiling_races_adding_a_clause"),
        removal("unlinking is not counted", "self.unlinkings.fetch_add(1, Release);",
                "linking_races_a_definition_of_the_name"),
        weakening("counting an unlinking", "self.unlinkings.fetch_add(1, Release)",
                  "linking_races_a_definition_of_the_name"),
        weakening("beginning an attempt", "self.unlinkings.load(Acquire)",
                  "linking_races_a_definition_of_the_name"),
        weakening("clearing the state", "self.state.store(0, Release)",
                  "two_writers_outdate_the_same_code"),
        weakening("loading the state", "self.state.load(Acquire)", "two_writers_outdate_the_same_code"),
        weakening("loading the code", "self.code.load(Acquire)", "a_call_races_the_installing_of_code"),
    ],
    "runtime/src/database/reclaim.rs": [
        Mutation("the gate opens before the retire list is taken", "let mut retired =",
                 "drop(quiescence);\nlet quiescence = ();\nlet mut retired =",
                 "reclaiming_races_a_query_that_retires_its_own_bucket"),
        Mutation("buckets in use are freed", "remains.is_among(&in_use)", "false",
                 "reclaiming_races_the_reclaimers_own_readers"),
    ],
    "runtime/src/host/gate.rs": [
        weakening("counting a query", "0.fetch_add(1, SeqCst)", "a_query_in_a_new_lane_races_closing",
                  "AcqRel"),
        weakening("counting a lane", "fetch_max(lane + 1, SeqCst)", "a_query_in_a_new_lane_races_closing",
                  "AcqRel"),
        weakening("looking at the gate", "self.is_closed.load(SeqCst)",
                  "a_query_in_the_reclaimers_lane_races_closing", "Acquire"),
        weakening("closing the gate", "is_closed.store(true, SeqCst)",
                  "a_query_in_the_reclaimers_lane_races_closing", "Release"),
        weakening("looking at the counts", "queries.0.load(SeqCst)",
                  "a_query_in_the_reclaimers_lane_races_closing", "Acquire"),
        weakening("leaving", "0.fetch_sub(1, SeqCst)", "a_query_races_a_reclaimer_that_waits"),
        weakening("opening the gate", "is_closed.store(false, SeqCst)",
                  "a_query_races_a_reclaimer_that_waits"),
        Mutation("no second look at the counts", "while !self.has_one_query()", "while false",
                 "a_query_in_a_new_lane_races_closing"),
        Mutation("a reclaimer waits for ever", "closed.elapsed() > PATIENCE", "false",
                 "a_reclaimer_gives_up_on_a_query_that_does_not_end"),
    ],
    "runtime/src/term/address.rs": [
        Mutation("a pinned variable is bound by a plain write",
                 "self.write_shared(Cell::reference(indirection))",
                 "self.write(Cell::reference(indirection))", "reading_races_binding_and_publishing"),
        Mutation("a pinned variable is bound directly", "self.write_shared(Cell::reference(indirection))",
                 "self.write_shared(value)", "reading_races_binding_and_publishing"),
    ],
    "runtime/src/parallel/window.rs": [
        Mutation("the window includes the mark", "range.contains(&address)",
                 "(range.start..=range.end).contains(&address)", "reading_races_the_withdrawal_of_a_batch"),
    ],
    "runtime/src/parallel/batch.rs": [
        removal("an undone binding is published", "holder.write_shared(Cell::reference(variable));",
                "reading_races_a_binding_that_is_undone_before_it_is_published"),
        Mutation("a holder is taken from a published batch", "self.batches.last_mut()",
                 "self.batches.first_mut()", "reading_races_binding_and_publishing"),
    ],
    "scheduler/src/task.rs": [
        Mutation("a recall does not wait for the consumer", "while matches!(*state, State::Running)",
                 "while false", "reading_races_the_withdrawal_of_a_batch"),
    ],
}


def find_model(model: str) -> tuple[str, str] | None:
    """The test target that has a model, and the model's full name in it."""
    tests = ROOT / "loom-tests" / "tests"
    for file in tests.rglob("*.rs"):
        if f"#[test]\nfn {model}()" in file.read_text():
            target, *modules = file.relative_to(tests).with_suffix("").parts
            return target, "::".join([*modules, model])
    return None


def why_stale(file: str, mutation: Mutation) -> str | None:
    count = (ROOT / file).read_text().count(mutation.old) if (ROOT / file).exists() else 0
    if count != 1:
        return f"its pattern occurs {count} times"
    return None if find_model(mutation.model) else f"there is no model {mutation.model}"


def verdict(workspace: Path, model: str) -> tuple[Verdict, str]:
    """Builds and runs one model. The text says why it did not pass."""
    found = find_model(model)
    assert found
    target, name = found
    build = subprocess.run(
        ["cargo", "test", "--package", "andiron-loom-tests", "--test", target, "--no-run",
         "--target-dir", ROOT / "target" / "mutants", "--message-format", "json-render-diagnostics"],
        cwd=workspace, capture_output=True, text=True, check=False,
    )
    if build.returncode != 0:
        return Verdict.BROKEN, build.stderr
    messages = [json.loads(line) for line in build.stdout.splitlines()]
    (executable,) = (message["executable"] for message in messages if message.get("executable"))
    # A model that fails often aborts, as its threads are unwound outside loom.
    run = subprocess.run(
        [executable, "--exact", name, "--nocapture"], cwd=workspace, capture_output=True, text=True,
        env=os.environ | {"RUST_BACKTRACE": "0"}, check=False,
    )
    if run.returncode == 0:
        return Verdict.SURVIVED, ""
    if panic := re.search(r"panicked at .*\n\s*(.{1,80})", run.stderr):
        return Verdict.KILLED, panic[1]
    return Verdict.BROKEN, f"exit status {run.returncode} without a panic"


def survivors(chosen: list[tuple[str, Mutation]]) -> int:
    """Tries each mutation, and counts those that no model has been shown to catch."""
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder) / "andiron"
        # New times of modification, or cargo could take an earlier run's last mutant for fresh.
        shutil.copytree(ROOT, workspace, ignore=shutil.ignore_patterns("target", ".git"),
                        copy_function=shutil.copy)
        for model in sorted({mutation.model for _, mutation in chosen}):
            result, reason = verdict(workspace, model)
            if result != Verdict.SURVIVED:
                sys.exit(f"{model} does not pass even without a mutation: {reason}")
        count = 0
        for file, mutation in chosen:
            original = (workspace / file).read_text()
            (workspace / file).write_text(original.replace(mutation.old, mutation.new))
            result, reason = verdict(workspace, mutation.model)
            (workspace / file).write_text(original)
            count += result != Verdict.KILLED
            print(f"{result.name:8} {file}: {mutation.name}\n{'':8} {reason}".rstrip(), flush=True)
        return count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    chosen = [
        (file, mutation) for file, mutations in MUTATIONS.items() for mutation in mutations
        if not arguments.words or any(word in f"{file} {mutation.name}" for word in arguments.words)
    ]
    if not chosen:
        parser.error("no mutation has any of these words")
    stale = [f"{file}: {mutation.name}: {why}"
             for file, mutation in chosen if (why := why_stale(file, mutation))]
    if stale:
        sys.exit("\n".join(stale))
    if arguments.check:
        print(f"{len(chosen)} mutations apply")
        return 0
    count = survivors(chosen)
    print(f"{len(chosen) - count} of {len(chosen)} mutants killed")
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())
