using EsosStream.Monitoring.Fleets;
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
    // By the failures to go at the forecast: a degraded young system and a healthy old one can share a risk, but not
    // a table. Nor can systems of different designs.
    private readonly Dictionary<(int FailuresToGo, int InWhenDown, int? Duty), LifeTable> tables = [];

    // A censored forecast counts as the share of an outage that its table gives it from where it was cut short.
    private readonly Dictionary<Censoring, Sums> censored = [];
    private Sums all;
    private Sums squares;
    private Sums outages;

    public double From => from;

    public double To => to;

    public long Forecasts => (long)all.Count;

    /// <summary>Enters a forecast, and gives the table for its follow-up.</summary>
    public LifeTable Begin(Design design, int failuresToGo, Prediction prediction)
    {
        (double model, double withoutSharing) = prediction;
        all += Sums.Of(prediction);
        squares += new Sums(1, model * model, withoutSharing * withoutSharing);
        int inWhenDown = design.LineUp.Count - design.FailsAt;
        if (!tables.TryGetValue((failuresToGo, inWhenDown, design.Duty), out LifeTable? table))
        {
            table = new(failuresToGo) { InWhenDown = inWhenDown };
            tables.Add((failuresToGo, inWhenDown, design.Duty), table);
        }

        table.FollowUps++;
        return table;
    }

    /// <param name="when">As a share of the horizon.</param>
    public void End(Ending ending, LifeTable table, double when, int failuresToGo, Prediction prediction)
    {
        if (ending == Ending.Outage)
        {
            outages += Sums.Of(prediction);
        }
        else if (ending == Ending.Censored)
        {
            var censoring = new Censoring(table, Step: (int)Math.Round(when * LifeTable.Steps), failuresToGo);
            censored[censoring] = censored.GetValueOrDefault(censoring) + Sums.Of(prediction);
        }
    }

    /// <summary>The bin, and each model's sum of squared errors in it.</summary>
    public (CalibrationBin Bin, BrierScores Errors) Result()
    {
        Sums down = OutagesAllowingForCensoring();
        double observed = down.Count / all.Count;
        (double lower, double upper) = LifeTable.Bounds(tables.Values);
        var bin = new CalibrationBin(
            from,
            to,
            Forecasts,
            Outages: (long)outages.Count,
            Censored: (long)censored.Values.Sum(sums => sums.Count),
            Forecast: all.Model / all.Count,
            observed,
            Lower: Math.Min(lower, observed),
            Upper: Math.Max(upper, observed)
        );

        // For an outcome y of 0 or 1, (y - p)² = y - 2 y p + p².
        var errors = new BrierScores(
            Math.Max(0, down.Count - (2 * down.Model) + squares.Model),
            Math.Max(0, down.Count - (2 * down.WithoutSharing) + squares.WithoutSharing)
        );
        return (bin, errors);
    }

    private Sums OutagesAllowingForCensoring()
    {
        Dictionary<LifeTable, double[,]> chances = tables.Values.ToDictionary(table => table, table => table.Chances());
        Sums down = outages;
        foreach ((Censoring censoring, Sums sums) in censored)
        {
            down += sums * chances[censoring.Table][censoring.Step, censoring.FailuresToGo];
        }

        return down;
    }

    /// <summary>Where in its table a forecast was cut short.</summary>
    private readonly record struct Censoring(LifeTable Table, int Step, int FailuresToGo);

    private readonly record struct Sums(double Count, double Model, double WithoutSharing)
    {
        public static Sums Of(Prediction prediction) => new(1, prediction.Model, prediction.WithoutSharing);

        public static Sums operator +(Sums left, Sums right) =>
            new(left.Count + right.Count, left.Model + right.Model, left.WithoutSharing + right.WithoutSharing);

        public static Sums operator *(Sums sums, double factor) =>
            new(sums.Count * factor, sums.Model * factor, sums.WithoutSharing * factor);
    }
}
