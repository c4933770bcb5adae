using System.Globalization;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>A forecast as one sentence that an operator can act on.</summary>
public static class RiskSentence
{
    private const int MostNames = 4;

    // A factor is named once it is surely above 1, and is at least this.
    private const double NotableFactor = 1.5;

    /// <param name="factor">The system's, against a typical one.</param>
    public static string Of(Fleet fleet, string system, SystemState state, Risk risk, BoundedRatio? factor = null)
    {
        string Label(string component) => fleet.LabelOf(system, component);
        string lost = List(Array.ConvertAll(state.OutNames(fleet), Label));
        string goingDown = $"going down within {Duration(risk.Horizon, fleet.TimeUnit)}";
        if (state.IsDown)
        {
            string wayBack = WayBack(state.Design.RepairsNeeded(state.OutSet), BestRemedy(risk, Label), goingDown);
            return $"{system} is down, having lost {lost}{wayBack}.";
        }

        string subject = Subject(fleet, system, state);
        if (risk.Drivers is [{ Kind: not DriverKind.Record } first, ..])
        {
            string isOut = $", and {lost} {(state.OutSet.Count == 1 ? "is" : "are")} out";
            subject = $"{system}: {first.Summary}{(state.OutSet.IsEmpty ? "" : isOut)}";
        }
        else if (factor is { Lower: > 1, Ratio: >= NotableFactor })
        {
            subject += $", {(state.OutSet.IsEmpty ? "but" : "and")} {FailsMore(factor.Ratio)}";
        }

        if (risk is not { Probability: { } probability, Lower: { } lower, Upper: { } upper })
        {
            return $"{subject}: its chance of {goingDown} is not known yet.";
        }

        if (risk.ForAlerts(fleet.Alerts) is { } milder)
        {
            string assumption = ReferenceEquals(milder, risk.WithRepairs)
                ? "repairs take as long as usual"
                : "the work ends on time";
            return $"{subject}: {Chance(milder)} of {goingDown}, if {assumption}.";
        }

        return $"{subject}: {Chance(new(probability, lower, upper))} of {goingDown}{Advice(risk, probability, Label)}.";
    }

    /// <summary>What is out, as the beginning of a sentence.</summary>
    public static string Subject(Fleet fleet, string system, SystemState state)
    {
        ComponentSet work = Job.ComponentsOf(Job.Underway(state));
        string[] lost =
        [
            .. state.Out.ToArray().Where(one => !work.Contains(one)).Select(one => fleet.LabelOf(system, one)),
        ];
        string planned = $"has {List([.. work.Select(one => fleet.LabelOf(system, one))])} out for planned work";
        return (lost.Length > 0, !work.IsEmpty) switch
        {
            (false, false) => $"{system} has every component in",
            (false, true) => $"{system} {planned}",
            (true, false) => $"{system} has lost {List(lost)}",
            (true, true) => $"{system} has lost {List(lost)} and {planned}",
        };
    }

    /// <summary>A span of time units, in a unit that suits its length.</summary>
    public static string Duration(double span, TimeUnit unit)
    {
        double seconds = span * (int)unit;
        (double value, string name) = seconds switch
        {
            _ when unit == TimeUnit.Day && span >= 1 => (span, span == 1 ? "day" : "days"),
            >= 10 * (int)TimeUnit.Day => (seconds / (int)TimeUnit.Day, "days"),
            _ when unit == TimeUnit.Hour && span >= 0.1 => (span, "h"),
            >= 2 * (int)TimeUnit.Hour => (seconds / (int)TimeUnit.Hour, "h"),
            >= 2 * (int)TimeUnit.Minute => (seconds / (int)TimeUnit.Minute, "min"),
            _ => (seconds, "s"),
        };
        return $"{value.ToString(value >= 100 ? "0" : "G3", CultureInfo.InvariantCulture)} {name}";
    }

    internal static string FailsMore(double ratio) =>
        $"fails {ratio.ToString(ratio < 3 ? "0.#" : "0", CultureInfo.InvariantCulture)} times as often as a typical system";

    internal static string Chance(BoundedChance chance) =>
        $"{Percent(chance.Probability)} chance ({Number(chance.Lower)} to {Percent(chance.Upper)})";

    private static string WayBack(int repairsNeeded, Remedy? remedy, string goingDown)
    {
        if (repairsNeeded > 1)
        {
            return $"; it needs {repairsNeeded} of them back";
        }

        return remedy is not null
            ? $"; {remedy.Action} brings it back, at a risk of {Percent(remedy.RiskAfter)} of {goingDown}"
            : "";
    }

    private static string Advice(Risk risk, double probability, Func<string, string> label)
    {
        if (BestRemedy(risk, label) is { } remedy && ReadsLower(remedy.RiskAfter, probability))
        {
            return $"; {remedy.Action} lowers it to {Percent(remedy.RiskAfter)}";
        }

        return risk.NextFailure is { } next ? $"; {label(next.Component)} is the most likely to fail next" : "";
    }

    private static bool ReadsLower(double after, double before) => after < before && Percent(after) != Percent(before);

    private static string Percent(double chance) => Number(chance) + "%";

    // A running system is never certain to go down, though the number may round to 1.
    private static string Number(double chance) =>
        chance switch
        {
            <= 0 => "0",
            < 0.001 => "<0.1",
            > 0.999 => ">99.9",
            < 0.01 or > 0.99 => (100 * chance).ToString("0.#", CultureInfo.InvariantCulture),
            _ => (100 * chance).ToString("0", CultureInfo.InvariantCulture),
        };

    /// <summary>Null when no repair is listed.</summary>
    private static Remedy? BestRemedy(Risk risk, Func<string, string> label)
    {
        if (risk.Repairs is not [Repair best, ..])
        {
            return null;
        }

        // A new part is named only where it buys clearly more than mending the old one.
        if (best.IfReplaced is { } ifReplaced && ifReplaced < 0.8 * best.Probability)
        {
            return new($"replacing {label(best.Component)}", ifReplaced);
        }

        return new($"repairing {label(best.Component)}", best.Probability);
    }

    internal static string List(string[] names) =>
        names.Length switch
        {
            <= 1 => string.Concat(names),
            <= MostNames => $"{string.Join(", ", names[..^1])} and {names[^1]}",
            _ => $"{string.Join(", ", names[..(MostNames - 1)])} and {names.Length - MostNames + 1} more",
        };

    private sealed record Remedy(string Action, double RiskAfter);
}
