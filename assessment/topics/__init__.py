"""What can be explored about a site's result. Each topic has a page, and can go into the report."""

from assessment.topics.change import ChangeTopic
from assessment.topics.findings import CertaintyTopic, SourcesTopic
from assessment.topics.home import HomeTopic
from assessment.topics.planning import PlanTopic
from assessment.topics.remedies import LimitTopic, RemediesTopic
from assessment.topics.topic import Topic

__all__ = ["TOPICS", "Topic"]

TOPICS: dict[str, type[Topic]] = {
    topic.key: topic
    for topic in (CertaintyTopic, SourcesTopic, RemediesTopic, LimitTopic, HomeTopic, ChangeTopic, PlanTopic)
}
