"""The acoustics and statistics: arrays in, frozen dataclasses out. No Django, no clock.

"The EPA report" is N. P. Miller, A Method for Assessing Automobile Noise, EPA 550/9-82-405 (1982).
docs/methods/ gives each rule and says which are the project's own.
"""

# Raise this with any change that can alter a result. Cached results and issued reports carry it.
METHOD_VERSION = 12
