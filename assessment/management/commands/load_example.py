from typing import Any

from assessment.example import load_example
from surveys.management.base import PassbyCommand, Reply
from surveys.management.database import prepare_database


class Command(PassbyCommand):
    help = "Add the jurisdiction `example`, with the published surveys. Sites that it already has are left alone."

    def run(self, **options: Any) -> Reply:
        prepare_database()
        jurisdiction, added = load_example()
        codes = list(jurisdiction.sites.order_by("code").values_list("code", flat=True))
        return Reply(
            text=f"Added {added} sites. The jurisdiction “{jurisdiction.slug}” has {', '.join(codes)}.",
            json={"jurisdiction": jurisdiction.slug, "added": added, "sites": codes},
        )
