"""What each value means, in the words of the report, the window and docs/methods/sleep.md."""

DEFINITIONS = {
    "Time in bed": "Lights off to lights on, or the analysis start to its stop; without marks, the "
    "ends of the staging. Of a break, only scored wake counts. Sleep and events outside the marks, "
    "in gaps or in invalid data count in no index.",
    "Total sleep time": "N1 + N2 + N3 + R in the time in bed. Stage shares are of this time.",
    "Sleep efficiency": "Total sleep time over the time in bed.",
    "Latencies": "Sleep latency runs from lights off to the first sleep, and REM latency from "
    "there to the first R; likewise the other stages. An awakening is wake between two sleeps.",
    "Persistent sleep": "Its latency runs from lights off to the first 10 min of unbroken sleep.",
    "Sleep cycles": "After Feinberg and Floyd: 15 min of NREM sleep, then 5 min of R, or any R in "
    "the first cycle. R that under 15 min of NREM sleep interrupt is one period.",
    "WASO": "Wake from the first sleep to lights on, the final wake included.",
    "AHI": "Apneas and hypopneas that touch sleep, per hour of sleep. An event counts in the first "
    "sleep stage that it touches.",
    "REI": "Without staging: apneas and hypopneas per hour of monitoring time, which lies between "
    "the lights or the analysis start and stop, less gaps, invalid data and upright time. It tends "
    "to lie below the AHI.",
    "Severity": "The usual bands for adults: normal under 5, mild from 5, moderate from 15, severe "
    "from 30 events an hour.",
    "RDI": "The AHI with respiratory effort-related arousals (RERAs).",
    "Hypopnea rules": "The index without the hypopneas that fail the rule. A desaturation must "
    "begin during the event or within 30 s of its end, an arousal within 5 s. Untested hypopneas "
    "count.",
    "PLM index": "Limb movements of 0.5 to 10 s in series of four or more, 5 to 90 s apart, per "
    "hour of sleep. Both legs within 5 s are one; those at a breathing event are left out.",
    "Arousals by cause": "The cause that the scorer named; else a breathing event or a limb "
    "movement just before or with it; else, if breathing is scored, spontaneous.",
    "Other indices": "Scored arousals, limb movements (periodic or not) and desaturations that "
    "touch sleep, per hour of sleep.",
    "Position": "An event counts in the position in which it begins, over the time asleep in that "
    "position (without staging, monitored). Non-supine leaves out unknown positions.",
    "SpO2 left out": "Gaps, frozen values, artefacts marked on it or on no channel, "
    "values under 50 or over "
    "100%, and what follows a fall of over 10 points in a second. This time counts in no oximetry "
    "value.",
    "ODI": "Falls of SpO2 by at least 3 or 4 points from the preceding peak within 120 s, lasting "
    "5 s or more, per hour with usable SpO2. A rise of 2 points ends a fall.",
    "Time under 90%": "Time with SpO2 below 90%, and its share of the time with usable SpO2. "
    "For the time at or under 88%, SpO2 is rounded to whole percent.",
    "Hypoxic burden": "The area between SpO2 and its highest value in the 100 s before each apnea "
    "or hypopnea ends, within the window of the night's mean dip, per hour with usable SpO2 "
    "(Azarbarzin et al., Eur Heart J 40:1149, 2019).",
    "Heart rate": "From normal-to-normal intervals, or else from the oximeter's pulse rate. An "
    "extreme is the median of nine good beats in a row, or of nine seconds of that rate.",
    "Parts": "An event belongs to the part that it starts in. Time in bed and latencies begin no "
    "earlier than the part.",
    "HRV": "From normal-to-normal intervals. SDNN is their standard deviation, RMSSD the root mean "
    "square of their successive differences; LF is the power at 0.04 to 0.15 Hz, HF at 0.15 to "
    "0.4 Hz. SRR is SDNN over RMSSD, and LHR is LF over HF.",
    "Apnea estimate": "A model gives each minute a probability of apnea from beat times or SpO2; "
    "over 50%, apnea is likely. The estimated AHI follows from the share of such minutes among all "
    "usable ones in the analysed period, asleep or awake. Its interval comes from the nights "
    "of only three laboratories; another's can lie outside it. A likely minute is "
    "not scored if no breathing event lies within 30 s of it, and it is not all wake.",
    "Pulse fits": "Three Gaussian waves are fitted to each of ten successive pulses. H is a wave's "
    "height as a share of the pulse's; W is its width and C its position, in points of a cycle. "
    "T12 and T13 are the distances from wave 1 to waves 2 and 3, R12 and R13 their heights over "
    "its height.",
}

HYPOPNEA_RULES = (
    "AASM 1A: flow down 30% for 10 s, with a 3% desaturation or an arousal",
    "AASM 1B: flow down 30% for 10 s, with a 4% desaturation",
)
"""On offer in the window. A lab may state any other."""

_BANDS = ((30, "severe"), (15, "moderate"), (5, "mild"), (0, "normal"))


def severity(events_per_hour: float) -> str:
    """The band of the index as it is printed, so that 5.0 is never called normal."""
    return next(name for lowest, name in _BANDS if round(events_per_hour, 1) >= lowest)
