using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Statistics.Baselines;

namespace EsosStream.Benchmarks.Forecasts;

/// <summary>Backtests of long logs made by the model itself, in which the forecasts ought to be calibrated.</summary>
internal static class BacktestCalibration
{
    public static Task RunAsync()
    {
        Measure("constant, repairs take 3 horizons", new Exponential(0.001), repairTime: 216);
        Measure("constant, repairs take a third of a horizon", new Exponential(0.002), repairTime: 24);
        Measure("ageing, replacements take a horizon", new Weibull(2, 700), repairTime: 72);
        return Task.CompletedTask;
    }

    private static void Measure(string name, Baseline baseline, double repairTime)
    {
        Fleet fleet = new Fleet("fleet", ["a", "b", "c", "d"], 3)
        {
            Baselines = [.. Enumerable.Repeat(new BaselineSpec(baseline), 4)],
            Multipliers =
            [
                [0.5, 1, 2],
                [0.75, 1.5, 3],
                [1, 1, 1],
                [1.5, 3, 6],
            ],
        }.InElapsedTime();
        var log = new FleetSimulator(fleet, 100, Seed: 1)
        {
            ObservationTime = 10 * 8760,
            RepairTime = repairTime,
            Replace = true,
        };
        BacktestResult result = Backtest.Run(log.History(), [], _ => { }, CancellationToken.None);
        Console.WriteLine(
            $"{name}: {result.Outages} outages, "
                + $"{100.0 * result.Censored / result.Forecasts:F0}% of forecasts censored, "
                + $"Brier {result.Brier!.Model:F4} against {result.Brier.WithoutLoadSharing:F4}"
        );
        foreach (CalibrationBin bin in result.Calibration)
        {
            string verdict = bin.Lower <= bin.Forecast && bin.Forecast <= bin.Upper ? "" : "  outside";
            Console.WriteLine(
                $"  {bin.Forecasts,7} forecasts of {bin.Forecast:F4}: "
                    + $"observed {bin.Observed:F4} ({bin.Lower:F4} to {bin.Upper:F4}){verdict}"
            );
        }
    }
}
