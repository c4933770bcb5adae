using System.Globalization;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>A forecast as one sentence that an operator can act on.</summary>
public static class RiskSentence
{
    private const int MostNames = 4;

    public static string Of(Fleet fleet, string system, SystemState state, Risk risk)
    {
        string lost = List(state.OutNames(fleet));
        string within = $"going down within {Duration(risk.Horizon, fleet.TimeUnit)}";
        if (fleet.Design.IsDown(state.OutSet))
        {
            int needed = fleet.Design.RepairsNeeded(state.OutSet);
            return $"{system} is down, having lost {lost}"
                + (
                    needed > 1 ? $"; it needs {needed} of them back."
                    : risk.Repairs is [var best, ..]
                        ? $"; {Remedy(best, out double left)} brings it back, at a risk of {Percent(left)} of {within}."
                    : "."
                );
        }

        string subject = state.OutCount > 0 ? $"{system} has lost {lost}" : $"{system} has every component in";
        if (risk is not { Probability: { } probability, Lower: { } lower, Upper: { } upper })
        {
            return $"{subject}: its chance of {within} is not known yet.";
        }

        string advice =
            risk.Repairs is [var repair, ..]
            && Remedy(repair, out double after) is var remedy
            && after < probability
            && Percent(after) != Percent(probability)
                ? $"; {remedy} lowers it to {Percent(after)}"
            : risk.NextFailure is { } next ? $"; {next.Component} is the most likely to fail next"
            : "";
        return $"{subject}: {Percent(probability)} chance ({Number(lower)} to {Percent(upper)}) of {within}{advice}.";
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

    // A new part is named only where it buys clearly more than mending the old one.
    private static string Remedy(Repair repair, out double after)
    {
        bool replace = repair.IfReplaced < 0.8 * repair.Probability;
        after = replace ? repair.IfReplaced!.Value : repair.Probability;
        return $"{(replace ? "replacing" : "repairing")} {repair.Component}";
    }

    private static string List(string[] names) =>
        names.Length switch
        {
            <= 1 => string.Concat(names),
            <= MostNames => $"{string.Join(", ", names[..^1])} and {names[^1]}",
            _ => $"{string.Join(", ", names[..(MostNames - 1)])} and {names.Length - MostNames + 1} more",
        };
}
