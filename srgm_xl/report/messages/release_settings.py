"""Release settings that cannot be used."""

from . import Message

MESSAGES: dict[str, Message] = {
    "not_a_plain_number": "{place} is '{value:.40}'. Give a plain number in the unit of the data. "
    "Dated data count time in days.",
    "setting_negative": "{place} is {value:g}. Give a number, 0 or more.",
    "setting_not_a_share": "{place} is {value:g}. Give a number between 0 and 1, such as 0.9 for 90%.",
    "setting_not_whole": "{place} is {value:g}. Give a whole number.",
    "setting_is_zero": "{place} is 0. Give a number above 0.",
    "target_is_zero": "{place} is 0, which no finite amount of testing reaches. Give a small number above 0.",
    "mission_missing": (
        "{place}: reliability and risk_cost need a mission, the length of time that must pass without a "
        "failure. Add it in the data's time unit, such as mission=1."
    ),
    "tool_start_missing": "{place}: the tool settings need tool_start, the time the tool comes into use.",
    "max_open_needs_backlog": (
        "{place} is a target on open defects, but here it is not known when defects were fixed. "
        "Use it in a backlog forecast, which takes the fixes too, or remove it."
    ),
}
