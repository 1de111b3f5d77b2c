"""Property tests are seeded. OVERHAUL_EXAMPLES multiplies how many examples each one tries."""

import os

from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "overhaul",
    max_examples=round(20 * float(os.environ.get("OVERHAUL_EXAMPLES", "1"))),
    derandomize=True,
    database=None,
    phases=[Phase.generate],  # shrinking a failure would take minutes
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("overhaul")
