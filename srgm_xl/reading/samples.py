"""What a column's first values show."""

from operator import attrgetter

holds_dates, holds_day_numbers, is_unique = map(attrgetter, ("holds_dates", "holds_day_numbers", "is_unique"))
holds_days = attrgetter("holds_days")
