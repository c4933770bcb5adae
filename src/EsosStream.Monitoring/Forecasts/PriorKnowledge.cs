using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Baselines;
using EsosStream.Statistics.Estimation;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Forecasts;

/// <summary>What a fleet's stated prior does to its hazards, and how far the data have taken over from it.</summary>
internal sealed class PriorKnowledge(
    Fleet fleet,
    IReadOnlyList<Baseline> baselines,
    TallyTable tallies,
    CallCount calls
)
{
    // By this many failures, systems that truly differ as their makers say have begun to show it.
    private const double FailuresToTellApart = 20;

    private readonly StatedPrior stated = fleet.Prior;
    private readonly long failures = tallies.Failures;
    private readonly long loadedFailures = tallies.Pooled().Skip(1).Sum(level => level.Failures);

    public RatePrior Rates
    {
        get
        {
            var prior = RatePrior.Usual(fleet.Baselines.Select(spec => spec.ScaleStated), tallies.Levels);
            prior = stated.Mtbf is { } life ? prior.WithLife(baselines, life, stated.Deviation) : prior;
            return stated.LoadSharing is { } load ? prior.WithLoad(load, tallies.Levels, stated.Deviation) : prior;
        }
    }

    public StartChances Starts => new(calls, stated.FailureToStart is { } chance ? (chance, stated.Weight) : null);

    /// <summary>The factor on a system's hazards for having an MTBF of its own, as far as that still counts.</summary>
    /// <param name="unexplained">The share of the doubt about its factor that its record leaves; null if systems seem alike.</param>
    public double RatioOf(string system, double? unexplained)
    {
        double? own = fleet.Specs.GetValueOrDefault(system)?.Mtbf ?? stated.UnlistedMtbf;
        double ratio = (own, stated.Mtbf) is ({ } life, { } usual)
            ? baselines[0].Cumulative(usual) / baselines[0].Cumulative(life)
            : 1;
        return double.IsNormal(ratio)
            ? Math.Pow(ratio, unexplained ?? (FailuresToTellApart / (FailuresToTellApart + failures)))
            : 1;
    }

    /// <summary>Null unless a forecast rests mainly on a stated figure.</summary>
    public string? Caveat(Scenario scenario)
    {
        bool hasSpare = scenario.Design.Duty < scenario.Design.InSet(scenario.OutSet).Count;
        string? figure =
            stated.Mtbf is not null && failures < stated.Weight ? "mtbf"
            : stated.LoadSharing is not null && fleet.Design.HasRedundancy && loadedFailures < stated.Weight
                ? "loadSharing"
            : hasSpare && calls.Calls * stated.FailureToStart < stated.Weight ? "failureToStart"
            : null;
        return figure is null ? null : RestsOn(figure);
    }

    public static string RestsOn(string figure) =>
        $"Little has been seen yet, so this rests mainly on the prior's {figure}.";
}
