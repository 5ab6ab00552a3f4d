"""Laws from records or from experience."""

from policies.ui import frame
from policies.ui.estimate import estimate_page

frame.start(
    "Estimate", "Turn your records, or your experience, into a time to a defect and a warning time."
)
estimate_page()
