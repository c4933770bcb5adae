using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Benchmarks.Effects;

/// <summary>
/// How often the verdict on load sharing is right, with the effects and with the paper's model alone.
/// </summary>
internal static class EffectsBenchmark
{
    public static Task RunAsync() => RunAsync(TrialFleet.All, Seeds.From(5001, count: 40));

    public static Task RunAsync(IReadOnlyList<TrialFleet> fleets, int[] seeds)
    {
        Console.WriteLine(
            $"{seeds.Length} seeds a fleet. Claims are answers of Yes or Probably; ratios are geometric means."
        );
        Console.WriteLine(
            $"{"fleet",-32}{"truth",6}{"failures",10}{"paper claims",14}{"raw",6}"
                + $"{"claims",8}{"ratio",7}{"within 25%",12}{"bounds hold",13}{"spread",8}{"recent",8}"
        );
        List<Trial> all = [];
        foreach ((int index, TrialFleet fleet) in fleets.Index())
        {
            Trial[] trials =
            [
                .. seeds.AsParallel().AsOrdered().Select(seed => Trial.Of(fleet, seed + ((long)index << 32))),
            ];
            all.AddRange(trials);
            Console.WriteLine(
                $"{fleet.Name,-32}{fleet.Ratio,6}{trials.Average(trial => trial.Failures),10:F0}"
                    + $"{trials.Count(trial => trial.PaperClaims),14}{Mean(trials, load => load.Raw),6:F2}"
                    + $"{trials.Count(trial => trial.Claims),8}{Mean(trials, load => load.Ratio),7:F2}"
                    + $"{trials.Count(trial => trial.IsClose),12}{trials.Count(trial => trial.BoundsHold),13}"
                    + $"{trials.Average(trial => trial.Effects.Systems?.Spread),8:F2}"
                    + $"{trials.Count(trial => trial.Effects.Recent?.Shows == true),8}"
            );
        }

        Trial[] without = [.. all.Where(trial => trial.Truth == 1)];
        Trial[] with = [.. all.Where(trial => trial.Truth > 1)];
        Console.WriteLine(
            $"False claims: {without.Count(trial => trial.Claims)} of {without.Length}, and by the paper's model "
                + $"{without.Count(trial => trial.PaperClaims)}; the target is at most 1 in 15"
        );
        Console.WriteLine(
            $"Found: {with.Count(trial => trial.Claims)} of {with.Length}, and with the ratio within a quarter "
                + $"{with.Count(trial => trial.Claims && trial.IsClose)}; the target is 19 in 20"
        );
        Console.WriteLine(
            $"The 95% bounds held the true ratio in {all.Count(trial => trial.BoundsHold)} of {all.Count}"
        );
        return Task.CompletedTask;
    }

    public static bool IsClaim(FleetAnalysis analysis) =>
        analysis.Verdicts.Single(verdict => verdict.Topic == VerdictTopic.LoadSharing).Answer.Split(':')[0]
            is "Yes"
                or "Probably";

    private static double Mean(Trial[] trials, Func<LoadSharingEffect, double?> ratio) =>
        Math.Exp(trials.Select(trial => ratio(trial.Effects.LoadSharing)).OfType<double>().Average(Math.Log));

    private sealed record Trial(double Truth, long Failures, bool PaperClaims, bool Claims, EffectsReport Effects)
    {
        public bool IsClose => Effects.LoadSharing.Ratio / Truth is >= 0.75 and <= 1.25;

        public bool BoundsHold => Effects.LoadSharing.Lower <= Truth && Truth <= Effects.LoadSharing.Upper;

        public static Trial Of(TrialFleet trial, long seed)
        {
            FleetHistory history = trial.History(seed);
            Fleet plain = history.Fleet with { Effects = new() { Kinds = EffectKinds.None } };
            FleetAnalysis analysis = Analyse(history);
            return new(
                trial.Ratio,
                history.Tally(plain.BaselinesAt(BaselineFit.None)).Failures,
                IsClaim(Analyse(history with { Fleet = plain })),
                IsClaim(analysis),
                analysis.Effects!
            );
        }

        // The verdict on load sharing needs no simulation.
        private static FleetAnalysis Analyse(FleetHistory history) =>
            FleetAnalysis.Run(history, BaselineFit.None, new(Replicates: 1), default);
    }
}
