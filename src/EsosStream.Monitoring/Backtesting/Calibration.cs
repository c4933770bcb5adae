using System.Runtime.InteropServices;
using EsosStream.Statistics.Forecasting;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>How the horizon after a forecast or an alert ended.</summary>
internal enum Ending
{
    Outage,
    Survived,
    Censored,
}

/// <summary>The forecasts in one range of probability, and what came of them.</summary>
internal sealed class Calibration(double from, double to)
{
    // By the failures to go at the forecast: a degraded young system and a healthy old one can share a risk, but not a table.
    private readonly Dictionary<int, LifeTable> tables = [];

    // A censored forecast counts as the share of an outage that its table gives it from where it was cut short.
    private readonly Dictionary<(LifeTable Table, int Step, int ToGo), Sums> censored = [];
    private Sums all,
        squares,
        outages;

    public double To => to;

    public long Forecasts => (long)all.Count;

    /// <summary>Enters a forecast, and gives the table for its follow-up.</summary>
    public LifeTable Begin(int toGo, double model, double withoutSharing)
    {
        all += new Sums(1, model, withoutSharing);
        squares += new Sums(1, model * model, withoutSharing * withoutSharing);
        LifeTable table = CollectionsMarshal.GetValueRefOrAddDefault(tables, toGo, out _) ??= new(toGo);
        table.FollowUps++;
        return table;
    }

    /// <param name="when">As a share of the horizon.</param>
    public void End(Ending ending, LifeTable table, double when, int toGo, double model, double withoutSharing)
    {
        Sums one = new(1, model, withoutSharing);
        if (ending == Ending.Outage)
        {
            outages += one;
        }
        else if (ending == Ending.Censored)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(
                censored,
                (table, (int)Math.Round(when * LifeTable.Steps), toGo),
                out _
            ) += one;
        }
    }

    /// <summary>The bin, and each model's sum of squared errors in it.</summary>
    public (CalibrationBin Bin, BrierScores Errors) Result()
    {
        Dictionary<LifeTable, double[,]> chances = tables.Values.ToDictionary(table => table, table => table.Chances());
        Sums down = censored.Aggregate(outages, (sum, cut) =>
            sum + (cut.Value * chances[cut.Key.Table][cut.Key.Step, cut.Key.ToGo])
        );
        double observed = down.Count / all.Count;
        (double lower, double upper) = LifeTable.Bounds(tables.Values);

        // For an outcome y of 0 or 1, (y - p)² = y - 2 y p + p².
        return (
            new(
                from,
                to,
                Forecasts,
                (long)outages.Count,
                (long)censored.Values.Sum(cut => cut.Count),
                all.Model / all.Count,
                observed,
                Math.Min(lower, observed),
                Math.Max(upper, observed)
            ),
            new(
                Math.Max(0, down.Count - (2 * down.Model) + squares.Model),
                Math.Max(0, down.Count - (2 * down.WithoutSharing) + squares.WithoutSharing)
            )
        );
    }

    private readonly record struct Sums(double Count, double Model, double WithoutSharing)
    {
        public static Sums operator +(Sums left, Sums right) =>
            new(left.Count + right.Count, left.Model + right.Model, left.WithoutSharing + right.WithoutSharing);

        public static Sums operator *(Sums sums, double factor) =>
            new(sums.Count * factor, sums.Model * factor, sums.WithoutSharing * factor);
    }
}
