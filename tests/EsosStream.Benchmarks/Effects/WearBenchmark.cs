using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Statistics.Baselines;
using MathNet.Numerics;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// Pairs in series whose parts wear and are replaced. Their forecasts at several ages, and their mean lives, against
/// the true Weibull's.
/// </summary>
internal static class WearBenchmark
{
    private const double Life = 6000;
    private const double Horizon = 168;

    // In Weibull scales. The oldest part seen is about 2.5 at shape 2, and 1.6 at shape 4.
    private static readonly double[] Ages = [0, 0.1, 0.5, 1, 1.5, 2];

    public static Task RunAsync()
    {
        int[] seeds = Seeds.From(9001, count: 40);
        Console.WriteLine($"{seeds.Length} seeds a row. The forecast over the truth at each age, as a geometric mean.");
        Console.WriteLine(
            $"{"shape",5}{"systems",8}  {"baseline",-9}{string.Concat(Ages.Select(age => $"{age,6}"))}"
                + $"{"covers",8}{"mean life",16}"
        );
        foreach ((double shape, int systems) in ((double, int)[])[(0.7, 40), (2, 40), (3, 40), (4, 40), (3, 5)])
        {
            var trial = new TrialFleet("wear", 1)
            {
                Components = 2,
                Systems = systems,
                Shape = shape,
                Life = Life,
            };
            var stated = new BaselineSpec(new Weibull(shape, Life));
            Report(trial, "none", BaselineSpec.Default, seeds);
            Report(trial, "stated", stated, seeds);
            Report(trial, "fitted", new(new Weibull(1)) { FitShape = true, Shared = true }, seeds);
        }

        return Task.CompletedTask;
    }

    private static void Report(TrialFleet trial, string name, BaselineSpec baseline, int[] seeds)
    {
        double Cumulative(double age) => 2 * Math.Pow(age / Life, trial.Shape);
        double[] truths = Array.ConvertAll(Ages, age =>
            1 - Math.Exp(Cumulative(age * Life) - Cumulative((age * Life) + Horizon))
        );
        double meanLife = Life * Math.Pow(2, -1 / trial.Shape) * SpecialFunctions.Gamma(1 + (1 / trial.Shape));

        Risk[][] risks = [.. seeds.AsParallel().AsOrdered().Select(seed => RisksOf(trial.History(seed), baseline))];

        IEnumerable<double> ratios = truths.Select(
            (truth, age) => Math.Exp(risks.Average(run => Math.Log(run[age].Probability!.Value / truth)))
        );
        double covers = risks
            .SelectMany(run => run.Zip(truths, (risk, truth) => risk.Lower <= truth && truth <= risk.Upper ? 100 : 0))
            .Average();
        double[] lives = Array.ConvertAll(risks, run => run[0].ExpectedTimeToFailure!.Value / meanLife);
        Console.WriteLine(
            $"{trial.Shape,5}{trial.Systems,8}  {name,-9}{string.Concat(ratios.Select(ratio => $"{ratio,6:F2}"))}"
                + $"{covers,7:F0}%{lives.Min(),8:F2} to {lives.Max():F2}"
        );
    }

    private static Risk[] RisksOf(FleetHistory history, BaselineSpec baseline)
    {
        Fleet fleet = history.Fleet with { Baselines = [baseline, baseline] };
        Forecaster forecaster = FittedModel.Of(history with { Fleet = fleet }, default).Forecaster;
        return Array.ConvertAll(Ages, age =>
            forecaster.Forecast(new(fleet.Design, default, [age * Life, age * Life], Horizon))
        );
    }
}
