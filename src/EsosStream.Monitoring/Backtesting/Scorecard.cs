using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Statistics.Effects;
using MathNet.Numerics.Statistics;

namespace EsosStream.Monitoring.Backtesting;

/// <summary>What all the systems of a backtest add up to.</summary>
internal sealed class Scorecard(Fleet fleet, IEnumerable<double> thresholds, Duration window)
{
    private static readonly double[] Edges = [0, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1];

    private readonly Calibration[] bins = [.. Edges.Zip(Edges.Skip(1), (from, to) => new Calibration(from, to))];

    public ThresholdScore[] Thresholds { get; } =
    [
        .. thresholds
            .Append(fleet.Alerts.Warning)
            .Append(fleet.Alerts.Critical)
            .Distinct()
            .Order()
            .Select(threshold => new ThresholdScore(fleet, threshold)),
    ];

    /// <summary>See <see cref="TogetherLength"/>.</summary>
    public Duration Window => window;

    public List<RepairOutcome> WithRepairs { get; } = [];

    public long Failures { get; set; }

    public long Outages { get; set; }

    public Duration RunningTime { get; set; }

    public Calibration BinOf(double probability)
    {
        int bin = 0;
        while (bin < bins.Length - 1 && probability >= bins[bin].To)
        {
            bin++;
        }

        return bins[bin];
    }

    public BacktestResult Result(Duration span, int systems)
    {
        (CalibrationBin Bin, BrierScores Errors)[] used =
        [
            .. bins.Where(bin => bin.Forecasts > 0).Select(bin => bin.Result()),
        ];
        long forecasts = used.Sum(result => result.Bin.Forecasts);
        double modelErrors = used.Sum(result => result.Errors.Model);
        double otherErrors = used.Sum(result => result.Errors.WithoutLoadSharing);
        return new(
            fleet.Name,
            fleet.TimeUnit,
            fleet.Horizon,
            fleet.InUnits(span),
            systems,
            Outages,
            forecasts,
            Censored: used.Sum(result => result.Bin.Censored),
            Brier: forecasts == 0 ? null : new(modelErrors / forecasts, otherErrors / forecasts),
            Calibration: [.. used.Select(result => result.Bin)],
            Thresholds: [.. Thresholds.Select(ResultOf)]
        )
        {
            WithRepairs = WithRepairs.Count == 0 ? null : RepairScore(),
        };
    }

    private static double MeanSquare(IEnumerable<RepairOutcome> outcomes, Func<RepairOutcome, double> forecast) =>
        outcomes.Average(outcome => Math.Pow(forecast(outcome) - (outcome.WentDown ? 1 : 0), 2));

    // Wilson's bounds.
    private static CalibrationBin BinOf(Calibration range, RepairOutcome[] outcomes)
    {
        const double Z = Estimate.Z95;
        (int count, int outages) = (outcomes.Length, outcomes.Count(outcome => outcome.WentDown));
        double middle = (outages + (Z * Z / 2)) / (count + (Z * Z));
        double reach = Z * Math.Sqrt(((double)outages * (count - outages) / count) + (Z * Z / 4)) / (count + (Z * Z));
        return new(
            range.From,
            range.To,
            count,
            outages,
            Censored: 0,
            outcomes.Average(outcome => outcome.Forecast),
            (double)outages / count,
            Math.Max(0, middle - reach),
            Math.Min(1, middle + reach)
        );
    }

    private RepairScore RepairScore() =>
        new(
            WithRepairs.Count,
            WithRepairs.Count(outcome => outcome.WentDown),
            WithRepairs.Sum(outcome => outcome.Forecast),
            MeanSquare(WithRepairs, outcome => outcome.Forecast),
            MeanSquare(WithRepairs, outcome => outcome.WithoutRepairs),
            [
                .. WithRepairs
                    .GroupBy(outcome => BinOf(outcome.Forecast))
                    .OrderBy(bin => bin.Key.From)
                    .Select(bin => BinOf(bin.Key, [.. bin])),
            ]
        );

    private ThresholdResult ResultOf(ThresholdScore score) =>
        new(
            score.Threshold,
            SettingAt(score.Threshold),
            Warned: score.LeadTimes.Count,
            MedianLeadTime(score),
            Alerts: score.Alerts.Sum(),
            TrueAlarms: score.Alerts[(int)Ending.Outage],
            FalseAlarms: score.Alerts[(int)Ending.Survived],
            Censored: score.Alerts[(int)Ending.Censored],
            TimeInAlert: RunningTime > Duration.Zero ? Math.Min(1, score.FiringTime / RunningTime) : 0
        );

    private string? SettingAt(double threshold)
    {
        if (threshold == fleet.Alerts.Critical)
        {
            return "critical";
        }

        return threshold == fleet.Alerts.Warning ? "warning" : null;
    }

    private double? MedianLeadTime(ThresholdScore score)
    {
        if (score.LeadTimes.Count == 0)
        {
            return null;
        }

        return fleet.InUnits(new Duration(score.LeadTimes.Select(lead => lead.Ticks).Median()));
    }
}

internal sealed class ThresholdScore(Fleet fleet, double threshold)
{
    /// <summary>With this as its only threshold.</summary>
    public Fleet Fleet { get; } =
        fleet with
        {
            Alerts = fleet.Alerts with { Warning = threshold, Critical = double.PositiveInfinity },
        };

    public double Threshold => Fleet.Alerts.Warning;

    /// <summary>By <see cref="Ending"/>.</summary>
    public long[] Alerts { get; } = new long[3];

    /// <summary>One for each outage that was warned of.</summary>
    public List<Duration> LeadTimes { get; } = [];

    public Duration FiringTime { get; set; }
}
