using EsosStream.Monitoring.Reports;
using EsosStream.Statistics.Effects;
using EsosStream.Statistics.Inference;
using static EsosStream.Monitoring.Analysis.VerdictWriter;

namespace EsosStream.Monitoring.Effects;

/// <summary>Answers "Does load sharing matter?" from what is left of it after the allowances.</summary>
internal static class LoadSharingVerdict
{
    // Stricter than the bounds, since no allowance is perfect and a false claim sends people after the wrong cause.
    private const double SomeEvidence = 0.02;
    private const double StrongEvidence = 0.001;

    // The p-value is a normal approximation, which a handful of failures does not bear.
    private const int FewestForProbably = 3;
    private const int FewestForYes = 8;

    // With fewer failures in all, hardly any load sharing could be told from spells of trouble.
    private const int FewestToRuleOutTrouble = 200;

    // No allowance is perfect. In a huge fleet, what they leave of the other causes is significant, and can be this much.
    private const double Leftover = 1.3;

    // A cause that inflates the ratio less is not worth naming.
    private const double Notable = 1.1;

    // Bounds that reach this ratio leave room for load sharing that matters.
    private const double Material = 1.5;

    // Of the failures in degraded systems. A slow cause with fewer cannot be what raises the ratio.
    private const double NotableShare = 0.1;

    // A slow cause that lasts longer is left to the curves of recent trouble, where the fit has them.
    private static readonly TimeSpan LongestStorm = TimeSpan.FromHours(12);

    /// <summary>The answer if a slow cause may be all that passes for load sharing, and otherwise null.</summary>
    public static string? IfSlowCause(FleetEffects? effects, SlowCause? slowCause)
    {
        if (slowCause is null || effects?.LoadSharing is not { } load)
        {
            return null;
        }

        long failures = DegradedFailures(effects);
        bool misleads = effects.ShowsTrouble
            ? slowCause.Within <= LongestStorm
            : load is { PValue: < SomeEvidence, Clearest.Log: > 0 };
        if (!misleads || slowCause.Excess < NotableShare * failures)
        {
            return null;
        }

        return $"Not as load sharing would: {Size(load, failures)}. But load lasts as long as an outage, and here "
            + $"about {slowCause.Excess:N0} failures too many came within {Length(slowCause.Within)} of the start of one. "
            + "That points to a common cause, such as a storm, which can inflate the ratio. "
            + $"Set together: {Length(slowCause.Advised)} in the fleet file to allow for it.";
    }

    /// <summary>Takes a clear fall of the ratio or the mean step as evidence against the order.</summary>
    /// <remarks>The test compares single cells, and misses a steady fall among many nearly empty ones.</remarks>
    public static HypothesisTest WithFall(HypothesisTest order, LoadSharing? load) =>
        load is not null && Falls(load) && load.PValue < order.PValue ? order with { PValue = load.PValue } : order;

    public static string Answer(EffectsReport report, FleetEffects? effects)
    {
        if (effects is null)
        {
            return "It cannot be worked out: the baseline is too far from the ages at which components failed.";
        }

        if (effects.LoadSharing is not { } load)
        {
            return "Too early to say: systems have been degraded only for moments after an outage began.";
        }

        long failures = DegradedFailures(effects);
        string rest = $"{Size(load, failures)} ({PValue(load.PValue)}).{Causes(report, effects)}";
        bool hinted = load.Clearest.Lower > 1;
        if (load.PValue < SomeEvidence ? load.LargestLog < Math.Log(Leftover) : hinted && load.LargestUpper < Leftover)
        {
            return $"Hardly: {rest}";
        }

        if (Falls(load))
        {
            return $"Not as load sharing would: {rest}";
        }

        if (load.PValue < SomeEvidence && MayBeTrouble(effects))
        {
            return $"Too early to say: {rest} Spells of trouble in single systems could explain as much.";
        }

        if (load.PValue < SomeEvidence && failures >= FewestForProbably)
        {
            bool strong = load.PValue < StrongEvidence && failures >= FewestForYes;
            return $"{(strong ? "Yes" : "Probably")}: {rest}";
        }

        if (effects.RunsOnce && report.Wear is not null && (load.First ?? load.PerLevel).Upper > Material)
        {
            return $"The data do not show it: {rest} Wear and load cannot be told apart here: "
                + "systems run once without repair, so components go out when the others are old too.";
        }

        return $"{(hinted ? "Too early to say" : "The data do not show it")}: {rest}";
    }

    // Trouble that is too faint to enter the fit can still be all that makes the load significant.
    private static bool MayBeTrouble(FleetEffects effects) =>
        effects.Screened is var (_, screening)
        && effects.Tallies.Failures >= FewestToRuleOutTrouble
        && LoadSharing.Of(screening.Step, effects.Allowances.None) is { PValue: >= SomeEvidence };

    private static bool Falls(LoadSharing load) =>
        load is { PValue: < SomeEvidence, Clearest.Log: < 0 } && load.LargestLog >= Math.Log(Leftover);

    private static long DegradedFailures(FleetEffects effects) =>
        effects.Allowances.None.Pooled().Skip(1).Sum(level => level.Failures);

    // As the fleet file spells it.
    private static string Length(TimeSpan span) =>
        span switch
        {
            { TotalDays: >= 1 } => $"{span.TotalDays}d",
            { TotalHours: >= 1 } => $"{span.TotalHours}h",
            _ => $"{span.TotalMinutes}m",
        };

    private static string Size(LoadSharing load, long failures)
    {
        if (failures == 0)
        {
            return "no component has failed on its own while another was out";
        }

        string step = $"each component that goes out multiplies the others' hazard by {Bounded(load.PerLevel, "")}";
        if (load.First is not { } first)
        {
            return $"{step}, all else equal";
        }

        // Where the first of many steps is lost in noise, its ratio would seem to contradict the answer.
        if (load.Levels > 2 && first.PValue > SomeEvidence && load.PerLevel.PValue < SomeEvidence)
        {
            return $"over {load.Levels} levels, {step}, all else equal; for the first alone it is {Bounded(first, "")}";
        }

        string size = $"while a component is out, the others fail {Bounded(first, " times as often")}, all else equal";
        return load.Levels > 2 ? $"{size}; over {load.Levels} levels, {step}" : size;
    }

    private static string Bounded(Estimate estimate, string unit) =>
        $"{Ratio(estimate.Ratio)}{unit} ({Ratio(estimate.Lower)} to {Ratio(estimate.Upper)})";

    private static string Causes(EffectsReport report, FleetEffects effects)
    {
        if (report.LoadSharing is not { Raw: >= Notable and double raw, Ratio: { } ratio } || raw < Notable * ratio)
        {
            return "";
        }

        // If every failure of a degraded system came with the outage, no ratio is left to compare the raw one with.
        double? together = report.Together is { Failures: > 0 } some ? some.Explains ?? double.MaxValue : null;
        double withoutStarts = LoadSharing.RawRatio(effects.Allowances.None) ?? 0;
        (string Name, double? Explains)[] causes =
        [
            ("differences between systems", report.Systems?.Explains),
            .. effects.Grid.Effects.Zip(effects.Allowances.Effects, (effect, allowance) =>
                (
                    effect.Cause,
                    EffectsReporter.Explained(
                        effects,
                        effect is RecentCurve ? effects.Allowances.Passing : allowance.Tallies
                    )
                )
            ),
            ("failures that come together", together),
            ("failures to start", report.FailureToStart?.Failures > 0 ? raw / withoutStarts / (together ?? 1) : null),
            ("the systems' attributes", EffectsReporter.Explained(effects, effects.Allowances.Covariates)),
        ];
        string[] named =
        [
            .. causes
                .Where(cause => cause.Explains >= Notable)
                .OrderByDescending(cause => cause.Explains)
                .Select(cause => cause.Name)
                .Distinct(),
        ];
        return named switch
        {
            [] => $" The raw ratio is {Ratio(raw)}, and no one cause explains the difference.",
            [var only] => $" The raw ratio of {Ratio(raw)} is inflated by {only}.",
            [.. var most, var last] =>
                $" The raw ratio of {Ratio(raw)} is inflated by {string.Join(", ", most)} and {last}.",
        };
    }
}
