"""Emission curves: how loud each class of vehicle is at each speed. docs/methods/emission.md has the rules.

Start from `studies.study`, which takes `events.Events` and a preset from `presets`, and gives a
`results.EmissionResult`. `hourly` is the what-if.

"Calveno" and "Calgrade" are Caltrans, California Vehicle Noise Emission Levels (1987). "The Florida paper" is
Wayson, Ogle and Lindeman, Development of Reference Energy Mean Emission Levels for Highway Traffic Noise in Florida.
FHWA-PD-97-019 is Interrupted Flow Reference Energy Mean Emission Levels for the FHWA Traffic Noise Model (1997).
"""
