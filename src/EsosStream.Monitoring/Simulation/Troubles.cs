using EsosStream.Monitoring.Events;
using EsosStream.Statistics.Simulation;

namespace EsosStream.Monitoring.Simulation;

/// <summary>A part's hazard is so many times its usual just after a repair, and the excess fades exponentially.</summary>
/// <param name="Fading">The time units in which the excess falls by a factor of e.</param>
public sealed record TrueRelapses(double Ratio, double Fading);

/// <summary>Spells, which no event shows, in which all of one system's hazards are so many times their usual.</summary>
/// <param name="Time">The mean time units from the end of one to the next.</param>
public sealed record TrueSpells(double Time, double Length, double Ratio);

/// <summary>The passing troubles of one simulated system. Times are in time units from the start.</summary>
internal sealed class Troubles
{
    private readonly TrueEffects effects;
    private readonly double?[] repaired;

    // Where spells begin and end, in turn.
    private readonly List<double> turns = [];

    public Troubles(TrueEffects effects, int components, double? duration, ref SplitMix random)
    {
        this.effects = effects;
        repaired = new double?[components];
        for (double time = 0; effects.Spells is { } spells && time < duration; turns.Add(time))
        {
            time += random.NextExponential() * (turns.Count % 2 == 0 ? spells.Time : spells.Length);
        }
    }

    public void Apply(Event current, double time)
    {
        if (current.Type is EventType.Repaired or EventType.Replaced)
        {
            repaired[current.Component] = time;
        }
    }

    /// <summary>The factor on a component's hazard.</summary>
    public double At(int component, double time)
    {
        bool inSpell = turns.Count > 0 && ~turns.BinarySearch(time) % 2 == 1;
        return (inSpell ? effects.Spells!.Ratio : 1) * AfterRepair(component, time);
    }

    /// <summary>The most that <see cref="At"/> can be from this time on, until the component's next repair.</summary>
    public double PeakFrom(int component, double time) =>
        Math.Max(1, effects.Spells?.Ratio ?? 1) * Math.Max(1, AfterRepair(component, time));

    private double AfterRepair(int component, double time) =>
        effects.Relapses is var (ratio, fading) && time - repaired[component] is { } since
            ? 1 + ((ratio - 1) * Math.Exp(-since / fading))
            : 1;
}
