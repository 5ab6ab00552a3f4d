"""A plan for every asset in a register."""

from policies.ui import frame
from policies.ui.fleet import fleet_page

frame.start("Fleet", "A plan for every asset in your register, starting from one scenario.")
fleet_page()
