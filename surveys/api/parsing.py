"""Reading a request. What no database can store is refused here, before any route sees it."""

import json
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict
from ninja.parser import Parser

from surveys.api.errors import ApiError, Problem, invalid

UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class StrictParser(Parser):
    def parse_body(self, request: HttpRequest) -> dict[str, Any]:
        return json_object(request.body, "The body")

    def parse_querydict(
        self, data: "MultiValueDict[str, Any]", list_fields: list[str], request: HttpRequest
    ) -> dict[str, Any]:
        return _storable(super().parse_querydict(data, list_fields, request).items())


def json_object(text: bytes | str, name: str) -> dict[str, Any]:
    def refuse(why: str) -> NoReturn:
        raise ApiError("unreadable", f"{name} is not a JSON object: {why}.") from None

    try:
        value = json.loads(
            text, object_pairs_hook=_storable, parse_constant=lambda word: refuse(f"write null in place of {word}")
        )
    except json.JSONDecodeError as error:
        refuse(f"it goes wrong at line {error.lineno}, column {error.colno}")
    except UnicodeError:
        refuse("it is not in UTF-8")
    except (ValueError, RecursionError):
        refuse("a number is too long, or it is nested too deeply")
    return value if isinstance(value, dict) else refuse("it must begin with {")


def _storable(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    for key, value in values.items():
        if UNSTORABLE.search(key + value if isinstance(value, str) else key):
            message = "It holds a NUL character, or half of a surrogate pair. Take that out."
            raise invalid(Problem(field=UNSTORABLE.sub("\ufffd", key), message=message))
    return values
