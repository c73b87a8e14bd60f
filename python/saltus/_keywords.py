"""The engine's messages name the command's flags. This rewords them to name Python's keywords."""

import functools
import json
import re
import shlex
from collections.abc import Mapping

_PHRASES = {
    "--all shows": "summary() has",
    "--csv has all": "summary() has all",
    "--json gives all of it": "front() has all of it",
    "--metric NAME leaves room for intervals": "summary() has their intervals",
    "'saltus new' writes (?:one|a model) to start from": 'saltus.example("bank") is one to start from',
    "'saltus run --input-uncertainty'": "saltus.run with --input-uncertainty",
    "saltus run (?=--set)": "saltus.run with ",
    '--require ("[^"]*"); repeat it for more': r"--require \1, or a list of such",
    "as in the file: 'busy day: [^']*'": 'as in scenarios={"busy day": {"tellers": 4}}',
}
_RENAMED = {"set": "parameters", "scenario": "scenarios", "add_scenario": "scenarios", "metric": "metrics"}
_SWITCHES = ("antithetic", "gaps", "input_uncertainty")
_BY_NAME = ("parameters", "sweep", "vary", "precision")

_FLAG = r"--[a-z]+(?:-[a-z]+)*(?![\w-])"
_QUOTED = r"""'[^'\n]*'|"[^"\n]*\""""
_REST_OF_WORD = r"(?:\S*[^\s\].,;:])?"
_SETTING = rf"(?:(?:{_QUOTED}|\\')+|[\w.]+=\S+)"
# What follows a flag is its value only if it could not be the rest of the sentence.
_VALUE = rf"{_QUOTED}|(?:[\w.]+=|[A-Z]{{2}}|\d){_REST_OF_WORD}|(?:auto|none|skip|steady|days|rate)\b"
_MENTION = re.compile(
    rf"""(?<![\w/.'"-])(?:
        '(?P<quoted_flag>{_FLAG})\s+(?P<quoted_value>[^']+)'
      | (?P<place>{_FLAG})(?:(?::\d+){{1,2}}|(?=:))
      | (?P<settings>(?<=To\ run\ it:\ )--set\ {_SETTING}(?:\ --set\ {_SETTING})*)
      | (?P<flag>{_FLAG})(?:\s+(?P<value>{_VALUE}))?
    )""",
    re.VERBOSE,
)
_EXCERPT = re.compile(r"(^    .*$)", re.MULTILINE)


def reword(text: str, names: Mapping[str, str] | None = None) -> str:
    """`--warmup auto` becomes `warmup="auto"`, and `--warmup` alone `warmup=`.

    Lines that are indented by four spaces quote the user's own text, and stay as they are. `names` has the
    arguments of a method that differ from the keywords of `run`, such as "start" for "trace_from".
    """
    if "--" not in text and "saltus " not in text:
        return text
    parts = _EXCERPT.split(text)
    for place in range(0, len(parts), 2):
        for phrase, replacement in _PHRASES.items():
            # A paragraph may have been wrapped anywhere.
            parts[place] = re.sub(phrase.replace(" ", r"\s+"), replacement, parts[place])
        parts[place] = _MENTION.sub(functools.partial(_reword_mention, _RENAMED | dict(names or {})), parts[place])
    return "".join(parts)


def _reword_mention(names: Mapping[str, str], found: re.Match[str]) -> str:
    if found["settings"]:
        return f"parameters={_dict_text(shlex.split(found['settings'])[1::2], has_lists=False)}"
    keyword = (found["place"] or found["flag"] or found["quoted_flag"])[2:].replace("-", "_")
    keyword = names.get(keyword, keyword)
    if found["place"]:
        return keyword
    value = found["quoted_value"] or found["value"]
    if value is None:
        return f"{keyword}=True" if keyword in _SWITCHES else f"{keyword}="
    if re.fullmatch(_QUOTED, value):
        value = value[1:-1]
    if keyword in _BY_NAME and "=" in value:
        text = _dict_text([value], has_lists=keyword in ("sweep", "vary"))
    else:
        text = {"true": "True", "false": "False"}.get(value) or _value_text(value)
    return f"{keyword}={text}"


def _dict_text(settings: list[str], has_lists: bool) -> str:
    entries = []
    for setting in settings:
        name, _, value = setting.partition("=")
        if has_lists and re.fullmatch(r"[\w./%]+(,[\w./%]+)*", value) and ".." not in value:
            text = f"[{', '.join(map(_value_text, value.split(',')))}]"
        else:
            text = _value_text(value)
        entries.append(f"{_value_text(name)}: {text}")
    return f"{{{', '.join(entries)}}}"


def _value_text(value: str) -> str:
    """Numbers stay bare, and so do placeholders such as NAME."""
    is_bare = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?|[ABCN]|NAME|FILE|LOW|HIGH|SHARE|CONDITION", value)
    return value if is_bare else json.dumps(value, ensure_ascii=False)
