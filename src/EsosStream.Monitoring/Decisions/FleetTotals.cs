using EsosStream.Monitoring.Forecasts;
using EsosStream.Statistics.Chains;

namespace EsosStream.Monitoring.Decisions;

/// <summary>Adds up what many systems can expect, draw by draw.</summary>
/// <remarks>
/// A draw moves all of a fleet's systems in nearly the same proportion. So only some are solved for every draw, and
/// their sum is scaled by what the median multipliers give for all: a ratio estimator.
/// </remarks>
internal static class FleetTotals
{
    private const int MostInFull = 64;

    /// <param name="kinds">Known scenarios, each with the number of systems that it stands for.</param>
    public static Totals Of(
        Forecaster forecaster,
        (Scenario Scenario, double Systems)[] kinds,
        CancellationToken cancellation
    )
    {
        if (kinds.Length <= 2 * MostInFull)
        {
            return Sum(Solve(forecaster, kinds, atMedians: false, cancellation));
        }

        (Totals, double)[] medians = Solve(forecaster, kinds, atMedians: true, cancellation);
        int[] chosen = [.. Enumerable.Range(0, MostInFull).Select(index => index * kinds.Length / MostInFull)];
        Totals total = Sum(
            Solve(forecaster, [.. chosen.Select(index => kinds[index])], atMedians: false, cancellation)
        );
        total.Extend(ofSome: Sum([.. chosen.Select(index => medians[index])]), ofAll: Sum(medians));
        return total;
    }

    private static (Totals Totals, double Systems)[] Solve(
        Forecaster forecaster,
        (Scenario Scenario, double Systems)[] kinds,
        bool atMedians,
        CancellationToken cancellation
    ) => Array.ConvertAll(kinds, kind =>
        {
            cancellation.ThrowIfCancellationRequested();
            return (forecaster.TotalsOf(kind.Scenario, atMedians), kind.Systems);
        });

    private static Totals Sum((Totals Totals, double Systems)[] parts)
    {
        var sum = new Totals(parts[0].Totals.Outages.Length, parts[0].Totals.Failures.Length);
        Array.ForEach(parts, part => sum.Add(part.Totals, part.Systems));
        return sum;
    }
}
