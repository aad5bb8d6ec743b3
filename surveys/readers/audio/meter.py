"""LAeq and LAFmax every 0.1 s, relative to full scale. See docs/methods/recordings.md, "Levels from audio"."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surveys.readers.audio.decoding import Block, Sound
from surveys.readers.audio.flaws import find_flat_tops
from surveys.readers.audio.weighting import a_weighting_filter
from surveys.readers.cells import Bools, Floats

STEPS_PER_S = 10
FAST_S = 0.125
# Fast weights the energy of each millisecond, not of each sample: within 0.04 dB, for far less work.
_TICKS_PER_S = 1000
_TICKS_PER_STEP = _TICKS_PER_S // STEPS_PER_S
_DECAY = float(np.exp(-1 / (_TICKS_PER_S * FAST_S)))
_CHUNK_S = 4
# In silence a filter's state decays into subnormal numbers, on which a processor is many times slower.
_NEGLIGIBLE = 1e-30
# A second is a tone if its steps are this steady, and this share of its power is this near one frequency.
_STEADY_DB, _PURE, _NEAR_HZ = 0.3, 0.95, 30


@dataclass(frozen=True, eq=False)
class Stretch:
    """Unbroken sound. Its powers are A-weighted mean squares of samples in ±1."""

    name: str  # of its first file
    start_s: float
    mean: Floats  # of each step
    fast_max: Floats
    clipped: Bools
    tone_hz: Floats  # for each whole second, the frequency if it is one steady tone, or else NaN

    @property
    def times_s(self) -> Floats:
        return np.asarray(self.start_s + np.arange(len(self.mean)) / STEPS_PER_S)


class Meter:
    """Measures one stretch. It works in whole seconds from the start, so the size of the blocks changes nothing."""

    def __init__(self, first: Block) -> None:
        from scipy.signal import sosfilt_zi

        self.file, self.start_s, self.rate_hz = first.file, first.start_s, first.file.rate_hz
        self._sections = a_weighting_filter(self.rate_hz)
        self._state = sosfilt_zi(self._sections) * first.samples[0]  # or a recorder's DC offset would click
        self._fast_state: Floats | None = None
        self._edges = np.arange(_CHUNK_S * _TICKS_PER_S + 1) * self.rate_hz // _TICKS_PER_S
        self._waiting: Sound = np.empty(_CHUNK_S * self.rate_hz, dtype=np.float32)
        self._count = 0
        self._clipped_steps: set[int] = set()
        self._chunks: list[tuple[Floats, Floats, Floats]] = []

    @property
    def end_s(self) -> float:
        return self.start_s + self._count / self.rate_hz

    def add(self, block: Block) -> None:
        self._mark_clipped(self._count + block.find_clipped())
        samples, size = block.samples, len(self._waiting)
        while len(samples):
            at = self._count % size
            part, samples = samples[: size - at], samples[size - at :]
            self._waiting[at : at + len(part)] = part
            self._count += len(part)
            if at + len(part) == size:
                self._measure(_CHUNK_S * STEPS_PER_S)

    def finish(self) -> Stretch:
        """What is left of a last step is dropped."""
        if steps := self._count % len(self._waiting) * STEPS_PER_S // self.rate_hz:
            self._measure(steps)
        mean, fast_max, tone_hz = map(np.concatenate, zip(*self._chunks or [(np.empty(0),) * 3], strict=True))
        clipped = np.isin(np.arange(len(mean)), list(self._clipped_steps))
        return Stretch(self.file.source.name, self.start_s, mean, fast_max, clipped, tone_hz)

    def _mark_clipped(self, samples: NDArray[np.intp]) -> None:
        if len(samples):
            self._clipped_steps.update(np.unique(samples * STEPS_PER_S // self.rate_hz).tolist())

    def _measure(self, steps: int) -> None:
        from scipy.signal import lfilter, sosfilt

        edges = self._edges[: steps * _TICKS_PER_STEP + 1]
        self._mark_clipped(len(self._chunks) * len(self._waiting) + find_flat_tops(self._waiting[: edges[-1]]))
        weighted, self._state = sosfilt(self._sections, self._waiting[: edges[-1]], zi=self._state)
        self._state[np.abs(self._state) < _NEGLIGIBLE] = 0
        openings = [weighted[at : at + self.rate_hz // STEPS_PER_S].copy() for at in edges[:-1:_TICKS_PER_S]]
        energy = np.add.reduceat(np.square(weighted, out=weighted), edges[:-1])
        mean = energy.reshape(steps, -1).sum(axis=1) / np.diff(edges[::_TICKS_PER_STEP])
        ticks = energy * (_TICKS_PER_S / self.rate_hz)
        if self._fast_state is None:  # the sound was there before the recorder began
            self._fast_state = _DECAY * np.median(ticks[:_TICKS_PER_STEP], keepdims=True)
        fast, self._fast_state = lfilter([1 - _DECAY], [1, -_DECAY], ticks, zi=self._fast_state)
        seconds = mean[: steps - steps % STEPS_PER_S].reshape(-1, STEPS_PER_S)
        tone_hz = np.full(len(seconds), np.nan)
        for second in np.flatnonzero(seconds.max(axis=1) < seconds.min(axis=1) * 10 ** (_STEADY_DB / 10)):
            tone_hz[second] = _frequency_if_pure(openings[second], self.rate_hz)
        self._chunks.append((mean, fast.reshape(steps, -1).max(axis=1), tone_hz))


def _frequency_if_pure(samples: Floats, rate_hz: int) -> float:
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    hz = np.fft.rfftfreq(len(samples), 1 / rate_hz)
    near = np.abs(hz - hz[power.argmax()]) <= _NEAR_HZ
    return float(np.average(hz[near], weights=power[near])) if power[near].sum() > _PURE * power.sum() else np.nan
