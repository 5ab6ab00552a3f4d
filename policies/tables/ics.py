"""All-day events as an iCalendar file."""

import datetime
import hashlib
import re
from collections.abc import Iterable
from typing import NamedTuple

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


class Entry(NamedTuple):
    """One event. A calendar that imports the same `identity` again moves the event."""

    identity: str
    date: datetime.date
    title: str
    description: str


def to_ics(entries: Iterable[Entry]) -> bytes:
    """A calendar with an event for each entry. Each text is kept to one line."""
    from icalendar import Calendar, Event

    calendar, now = Calendar(), datetime.datetime.now(datetime.UTC)
    calendar.add("prodid", "-//Wellkept//Task list//EN")
    calendar.add("version", "2.0")
    for entry in entries:
        event = Event()
        event.add("uid", hashlib.sha256(_plain(entry.identity).encode()).hexdigest()[:32])
        event.add("dtstamp", now)
        event.add("dtstart", entry.date)
        event.add("dtend", entry.date + datetime.timedelta(1))
        event.add("summary", _plain(entry.title))
        event.add("description", _plain(entry.description))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _plain(text: str) -> str:
    return _CONTROLS.sub(" ", text).encode(errors="replace").decode()
