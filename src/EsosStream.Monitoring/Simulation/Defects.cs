using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Signals;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Simulation;
using MathNet.Numerics.Distributions;

namespace EsosStream.Monitoring.Simulation;

/// <summary>
/// Defects that grow until a part fails, on top of the failures that come unannounced. Times are in time units, of
/// running with no component out; load speeds a defect up as it does the multipliers.
/// </summary>
/// <param name="Time">The mean time until a new part gets one.</param>
/// <param name="Length">The mean time from then until it fails.</param>
/// <param name="ReadEvery">The time between two readings.</param>
public sealed record TrueDefects(double Time, double Length, double ReadEvery)
{
    /// <summary>How long before its failure is logged a part has stopped, and reads no vibration.</summary>
    public double LoggedLate { get; init; }

    /// <summary>Whether the vibration and the warnings show a defect at all.</summary>
    public bool Show { get; init; } = true;
}

/// <summary>
/// One system's defects and signals. A defect raises the vibration and brings warnings. The temperature only follows
/// the seasons.
/// </summary>
internal sealed class Defects(
    Fleet fleet,
    string system,
    TrueDefects truth,
    double[][] multipliers,
    Instant start,
    SplitMix random
)
{
    private const double SpreadOfUsual = 0.25;
    private const double Noise = 0.12;
    private const double RiseOverLength = 1.5;
    private const double RiseUnderLoad = 1.5;

    /// <summary>How many warnings come in a defect's mean length, without one and with one.</summary>
    private const double IdleWarnings = 0.2;
    private const double DefectWarnings = 4;

    private static readonly Signal Vibration = new(SignalKind.Reading, "vibration");
    private static readonly Signal Temperature = new(SignalKind.Reading, "temperature");
    private static readonly Signal Warning = new(SignalKind.Warning, "bearing-noise");

    // By component: the age of its defect, which is negative before it begins, and the age at which it fails.
    private readonly (double Age, double End)[] defects = new (double, double)[fleet.Components.Count];
    private readonly double?[] usuals = new double?[fleet.Components.Count];
    private SplitMix random = random;
    private long readings = 1;

    /// <summary>Any return to service mends a defect.</summary>
    public void Apply(Event applied, SystemState state)
    {
        foreach (int component in state.InSet)
        {
            if (
                applied.Type == EventType.Started
                || (applied.Type is EventType.Repaired or EventType.Replaced && applied.Subject == component)
            )
            {
                double growth = random.NextExponential() + random.NextExponential() + random.NextExponential();
                defects[component] = (-truth.Time * random.NextExponential(), truth.Length * growth / 3);
            }
        }
    }

    /// <summary>The failure of a defect, if one comes before the next event.</summary>
    public Event? Sooner(Event? next, SystemState state)
    {
        foreach (int component in state.InSet.Where(component => SpeedOf(component, state) > 0))
        {
            double wait = (defects[component].End - defects[component].Age) / SpeedOf(component, state);
            Instant time = SystemSimulator.After(fleet, state.At, wait);
            next = next?.Time <= time ? next : new(time, EventType.Failed, component);
        }

        return next;
    }

    /// <summary>Lets the time up to the next event pass, and gives its signals up to the end of observation.</summary>
    public IEnumerable<FleetEvent> Pass(SystemState state, Event? next, Instant end)
    {
        Instant until = Instant.Min(next?.Time ?? end, end);
        int[] running = [.. state.InSet.Where(component => SpeedOf(component, state) > 0)];
        double AgeAt(int component, Instant time) =>
            defects[component].Age + (SpeedOf(component, state) * fleet.InUnits(time - state.At));
        bool HasStopped(int component, Instant time) =>
            next is { Type: EventType.Failed } failure
            && failure.Subject == component
            && fleet.InUnits(failure.Time - time) < truth.LoggedLate;

        // Warnings are drawn at their highest rate, and each is kept by the share of it that holds.
        Instant WarningAfter(Instant time) =>
            running.Length == 0
                ? new(double.MaxValue)
                : SystemSimulator.After(
                    fleet,
                    time,
                    random.NextExponential() * truth.Length / DefectWarnings / running.Length
                );

        for (
            Instant warning = WarningAfter(state.At);
            Instant.Min(warning, NextReading()) is var time && time <= until;

        )
        {
            if (time == warning)
            {
                int component = running[(int)(random.NextUniform() * running.Length)];
                if ((truth.Show && AgeAt(component, time) > 0) || random.NextUniform() < IdleWarnings / DefectWarnings)
                {
                    yield return new Channel(component, Warning).EventAt(fleet, system, new(time, 0));
                }

                warning = WarningAfter(time);
                continue;
            }

            readings++;
            foreach (int component in running)
            {
                double usual = usuals[component] ??= 4 * Math.Exp(SpreadOfUsual * NextNormal());
                double rise = truth.Show
                    ? 1 + (RiseOverLength * Math.Max(0, AgeAt(component, time)) / truth.Length)
                    : 1;
                double vibration =
                    usual * rise * (state.OutCount > 0 ? RiseUnderLoad : 1) * Math.Exp(Noise * NextNormal());
                double years = fleet.InUnits(time - start) * (int)fleet.TimeUnit / (365.25 * (int)TimeUnit.Day);
                yield return Reading(component, Vibration, time, HasStopped(component, time) ? 0 : vibration);
                yield return Reading(
                    component,
                    Temperature,
                    time,
                    60 + (8 * Math.Sin(2 * Math.PI * years)) + (2 * NextNormal())
                );
            }
        }

        Array.ForEach(running, component => defects[component].Age = AgeAt(component, until));
    }

    private Instant NextReading() => SystemSimulator.After(fleet, start, readings * truth.ReadEvery);

    private double NextNormal() => Normal.InvCDF(0, 1, random.NextUniform());

    private FleetEvent Reading(int component, Signal signal, Instant time, double value) =>
        new Channel(component, signal).EventAt(fleet, system, new(time, (float)Math.Round(value, 2)));

    private double SpeedOf(int component, SystemState state) =>
        state.IsExposed
            ? state.PaceOf(component) * multipliers[component][state.OutCount] / multipliers[component][0]
            : 0;
}
