"""The words about test activities, sharing a budget and a demonstration."""

from ...diagnostics import Finding
from ..voice import Voice
from . import Message


def _outcome(finding: Finding, voice: Voice) -> str:
    faults = "weighted faults" if finding["weighted"] else "faults"
    return voice.fill(
        f"A budget of {{spent:number}} leaves about {{left:number}} of the {{now:number}} {faults}. "
        "An equal split leaves {equal:number}.",
        finding,
    )


def _continue(finding: Finding, voice: Voice) -> str:
    length = "{needed:count day}" if finding["dates"] else "a time of {needed:number}"
    return voice.fill(
        f"Keep testing. The build is accepted if it now runs for {length} with no failure.", finding
    )


MESSAGES: dict[str, Message] = {
    "too_many_activities": "{place} has {count} columns, and the limit is {most}. Add similar ones together.",
    "activity_is_empty": "The activity {name:.60} has no effort yet, so it is left out.",
    "activity_is_a_copy": (
        "{place} is a copy, a multiple or a sum of {others:list}, so their effects cannot be told apart. "
        "Leave this column out."
    ),
    "activity_never_varies": (
        "{place} is the same in every period, so proportional hazards cannot measure its effect. "
        "Leave this column out, or use the weighted clock."
    ),
    "activity_plan_refused": "{place} must be the effort of one or more coming periods, each 0 or more.",
    "plan_without_activities": "{place}: this needs a column of effort for each of two or more activities.",
    "two_plans": "{place} is given, and so is a plan for each activity. Keep one of the two.",
    "time_is_an_activity": (
        "Periods with no effort had {failures:count failure}, so time itself is counted as one more activity."
    ),
    "activities_need_counts": (
        "{place}: several activities need failures counted by period. Give the column of failures, or one "
        "column of effort."
    ),
    "option_not_for_activities": (
        "{place}: several activities take neither a change point nor a held effort parameter. Leave it out, "
        "or choose an effort curve, which is fitted to their sum."
    ),
    "discrete_needs_hazards": (
        "{place}: {model:model} counts test runs, so it cannot use the weighted clock. Choose a continuous "
        "model, or {remedy}."
    ),
    "hazards_need_discrete": (
        "{place}: proportional hazards needs a discrete curve with a fault content, and {model:model} is not "
        "one. Choose discrete_exponential or discrete_delayed_s, or use the weighted clock."
    ),
    "hazards_need_equal_periods": (
        "{place}: proportional hazards needs periods of equal length, but period {period} is {length:g} long "
        "and the first is {first:g}. Use the weighted clock, which takes any periods."
    ),
    "hazards_too_long": (
        "{place}: proportional hazards takes at most {most:,} periods. Use the weighted clock instead."
    ),
    "hazard_block_cut": "{place}: some of the rows named state are missing. Select the whole block.",
    "activities_cannot_be_fitted": (
        "{place}: {model:model} cannot be fitted to these activities. Check any held parameters, or try "
        "another model."
    ),
    "allocation_one_question": (
        "{place}: give either a budget or one goal. A goal is the option find (faults to find) or "
        "max_remaining (faults that may be left); leave the budget out with it."
    ),
    "allocation_beyond_faults": (
        "{place} is {wanted:g}, but only about {left:number} faults are left, so no budget finds that many. "
        "Give a smaller goal."
    ),
    "allocation_beyond_caps": (
        "The goal is out of reach: it needs {wanted:number} faults to be found, and the most that the caps "
        "allow is {most:number}. Raise the caps, or give a smaller goal."
    ),
    "allocation_bad_value": "{place} has {column} {value:g}. Give a number from 0 to 1e15.",
    "allocation_module_count": "{place}: there are {count:,} modules. Give from 1 to {most:,}, one a row.",
    "allocation_header_twice": "{place} has {name} twice. Keep one of the two columns.",
    "allocation_header_missing": "{place} has no column {name}. It needs module, a and b.",
    "allocation_negative": "{place}: {column} is {value:g}. Give a number, 0 or more.",
    "allocation_no_name": "{place} has no name for its module. Enter one.",
    "allocation_name_twice": "{place}: {name:.60} is listed twice. Give each module one row.",
    "allocation_no_effort": "{place}: {name:.60} has no effort recorded, so its rate cannot be estimated.",
    "allocation_no_growth": (
        "In {name:.60}, the failures per unit of effort are not falling yet, so its faults cannot be "
        "counted. Keep testing it, and share only the rest of the budget among the others."
    ),
    "allocation_weak_module": "The estimates for {name:.60} are weak, so its share is only a rough guide.",
    "allocation_weak_fit": "The fit is weak, so this plan is only a rough guide.",
    "allocation_beyond_experience": (
        "This is more of {names:list} than in any past period, so it may find less than the model says."
    ),
    "allocation_goal_met": "The goal needs no budget: about {left:number} faults are left without any.",
    "allocation_outcome": _outcome,
    "allocation_unspent": (
        "{unspent:number} of the budget is not spent: everything is at its cap or finds no faults."
    ),
    "allocation_lead": (
        "{first:.60} seems to find the most for the next unit of the budget. The chance that it really does "
        "is {chance:percent}."
    ),
    "allocation_lead_unknown": (
        "{first:.40} finds the most for the next unit of effort, and {second:.40} finds {share:.0%} as much. "
        "To learn how sure that is, add the standard errors in columns a_error and b_error."
    ),
    "demonstration_setting": "{place} is {value:g}. Give a number above {low:g} and below {high:g}.",
    "demonstration_no_objective": (
        "The objective is missing: {remedy}, the failures per unit of time that users can accept."
    ),
    "demonstration_no_start": (
        "The times look like dates, so the day on which the build was frozen is needed: {remedy}. "
        "If they are plain numbers, give it as 0."
    ),
    "demonstration_end_first": "{place} comes before the start. Give the time that testing has reached.",
    "demonstration_not_settings": (
        "{place}: give DemonstrationSettings, or keywords such as max_intensity=0.01. Counts go in the "
        "keyword failures."
    ),
    "demonstration_start_inside": (
        "{place} falls inside a period, so its failures may be from either build. Give the end of a period."
    ),
    "demonstration_failure_at_start": (
        "{place} is also the day of a failure, which may be from either build. Give the day before to count "
        "that failure, or the day after to leave it out."
    ),
    "demonstration_before_start": "Left out {failures:count failure} from before the build was frozen.",
    "demonstration_continue": _continue,
    "demonstration_accept": (
        "The build was accepted after {failures:count failure}. This shows a failure rate "
        "below {worst:number}. It does not show that the rate is below the objective itself."
    ),
    "demonstration_reject": (
        "The build was rejected after {failures:count failure}: its failure rate is above "
        "the objective of {objective:number}. Fix the faults, and start a new demonstration."
    ),
    "demonstration_worse_since": (
        "Do not rely on this acceptance: with the {later:count failure} since then, all the data together "
        "would reject the build. Check whether the build or its use has changed."
    ),
    "demonstration_better_since": (
        "Failures have been rarer since. If faults were fixed, start again from the last change to the build."
    ),
}
