using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Signals;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>Why a fleet fails: a row for each cause, and the systems that stand out.</summary>
internal sealed class EffectTables(Sheet sheet, Fleet fleet, EffectsReport effects)
{
    public void Show()
    {
        string[][] rows = [.. LoadRows(), .. OtherRows()];
        if (rows.Length == 0)
        {
            return;
        }

        sheet.Heading("Why does this fleet fail?");
        sheet.Table(["<Cause", "<Measured as", "Estimate", "95% bounds", "Raw"], rows);
        sheet.Say("Each estimate allows for the other causes, as the risks do. The raw ratio allows for none.");
        string[] worst = [.. (effects.Systems?.Worst ?? []).Where(system => system.Factor.Lower > 1).Select(Describe)];
        if (worst.Length > 0)
        {
            sheet.Say($"Failing more often than a typical system: {string.Join(", ", worst)}.");
        }

        ShowConditions();
        if (effects.Parts?.Worst.Where(part => part.Factor.Lower > 1).ToArray() is [_, ..] parts)
        {
            sheet.Heading("The worst components");
            sheet.Table(
                ["<System", "<Component", "Failures", "Expected", "Factor", "95% bounds"],
                parts.Select(PartRow)
            );
            sheet.Say("The factor is how often it fails against the same component of a typical system.");
        }
    }

    private static string[] PartRow(WorstPart part) =>
        [
            part.System,
            part.Tag ?? part.Component,
            $"{part.Failures:N0}",
            Of(part.Expected),
            Of(part.Factor.Ratio),
            Range(part.Factor.Lower, part.Factor.Upper),
        ];

    private static string Describe(WorstSystem system) =>
        $"{system.System} ({Of(system.Factor.Ratio)} times, {Count(system.Failures, "failure")})";

    private static string[] Row(string cause, string measure, double? value, double? lower, double? upper) =>
        [cause, measure, Of(value), Range(lower, upper), ""];

    private void ShowConditions()
    {
        if (effects.Conditions.Count == 0)
        {
            return;
        }

        sheet.Heading("Which readings and warnings tell of failure?");
        ConditionEffect[] telling = [.. effects.Conditions.Where(one => one.Lead is not null)];
        if (telling.Length > 0)
        {
            sheet.Table(
                ["<Signal", "<Of", "<When", "Hazard ratio", "95% bounds", "Tells ahead"],
                telling.Select(ConditionRow)
            );
        }

        if (telling.Length < effects.Conditions.Count)
        {
            string idle = Listed(effects.Conditions.Except(telling).Select(one => one.Name), 8);
            sheet.Say($"These have told nothing so far, and the risks do not use them: {idle}.");
        }
    }

    private string[] ConditionRow(ConditionEffect condition) =>
        [
            condition.Name,
            condition.Components.Count == fleet.Components.Count ? "all" : Listed(condition.Components, 3),
            condition.Kind == SignalKind.Warning
                ? "just after it"
                : $"in its {(condition.WorstIsLow ? "lowest" : "highest")} twentieth",
            Of(condition.Ratio),
            Range(condition.Lower, condition.Upper),
            RiskSentence.Duration(condition.Lead!.Value, fleet.TimeUnit),
        ];

    private IEnumerable<string[]> LoadRows()
    {
        LoadSharingEffect load = effects.LoadSharing;
        if (load.Ratio is not null || load.Raw is not null)
        {
            yield return
            [
                "Load sharing",
                "one out over none",
                Of(load.Ratio),
                Range(load.Lower, load.Upper),
                Of(load.Raw),
            ];
        }

        if (load.PerLevel is not null && fleet.Design.Levels > 2)
        {
            yield return Row("", "mean step per level", load.PerLevel, load.PerLevelLower, load.PerLevelUpper);
        }
    }

    private IEnumerable<string[]> OtherRows()
    {
        if (effects.FailureToStart is { } starts)
        {
            string bounds = starts.Calls > 0 ? $"{Percent(starts.Lower)} to {Percent(starts.Upper)}" : Unknown;
            yield return
            [
                "Failure to start",
                $"{starts.Failures:N0} of {Count(starts.Calls, "call")}",
                Percent(starts.Probability),
                bounds,
                "",
            ];
        }

        if (effects.Systems is { } systems)
        {
            yield return Row("Unlike systems", "spread of log factors", systems.Spread, systems.Lower, systems.Upper);
        }

        if (effects.Date is { } date)
        {
            yield return Row("Date", "now over the mean", date.Ratio, date.Lower, date.Upper);
        }

        if (effects.Wear is { } wear)
        {
            string measure = fleet.Ageing ? "old over young, beyond the baseline" : "old parts over young";
            yield return Row("Wear", measure, wear.Ratio, wear.Lower, wear.Upper);
        }

        if (effects.Recent is { } recent)
        {
            string within = RiskSentence.Duration(recent.Curve[0].To, fleet.TimeUnit);
            yield return Row(
                "Recent trouble",
                $"within {within} of a repair, over long after",
                recent.Ratio,
                recent.Lower,
                recent.Upper
            );
            (string, BoundedRatio?)[] others =
            [
                ("just after planned work", recent.AfterWork),
                ("just after a second failure", recent.AfterRepeat),
                ("just after a neighbour's failure", recent.AfterNeighbour),
            ];
            foreach ((string measure, BoundedRatio? after) in others)
            {
                if (recent.Shows && after is not null)
                {
                    yield return Row("", measure, after.Ratio, after.Lower, after.Upper);
                }
            }
        }

        if (effects.Together is { } together)
        {
            string bounds = $"{Percent(together.Lower)} to {Percent(together.Upper)}";
            yield return
            [
                "Failing together",
                "outages that bring a failure",
                Percent(together.Probability),
                bounds,
                "",
            ];
        }

        foreach (AttributeEffect attribute in effects.Attributes)
        {
            string measure = attribute.Value is { } value ? $"{value} over typical" : $"per {attribute.Per:G6} more";
            yield return Row(attribute.Name, measure, attribute.Ratio, attribute.Lower, attribute.Upper);
        }

        foreach (AttributeShare share in effects.Parts?.Attributes ?? [])
        {
            yield return Row(
                share.Name,
                $"{share.Component} in {share.Value}, over its usual share",
                share.Ratio,
                share.Lower,
                share.Upper
            );
        }
    }
}
