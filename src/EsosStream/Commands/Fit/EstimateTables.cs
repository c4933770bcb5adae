using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>A fleet's hazards, by level and by history, with the baselines that they multiply.</summary>
internal sealed class EstimateTables(Sheet sheet, Fleet fleet, FleetReport report, string unit)
{
    private const int MostComponentRows = 100;
    private const int MostHistories = 300;
    private const int MostLevelsApart = 5;

    private readonly bool areRates = report.Baselines.All(baseline => baseline.IsRate);

    public void Show()
    {
        sheet.Heading(areRates ? $"Hazards, in failures per {unit}" : "Hazards, as multiples of the baseline");
        if (!areRates)
        {
            ShowBaselines();
        }

        ShowStep();
        ShowLevels();
        foreach (LifeRow life in report.Fitted.Lives)
        {
            LifeFitTable.Show(sheet, life, Whose(life.Components), unit);
        }

        ShowHistories();
    }

    private static string Meaning(ShapeRow fit) =>
        fit switch
        {
            { Lower: > 1 } => "hazard rises with age",
            { Upper: < 1 } => "hazard falls with age",
            _ => "a constant hazard, shape 1, is plausible",
        };

    private void ShowStep()
    {
        int levels = report.Pooled.Count(row => row.Failures > 0 || row.Exposure > 0);
        if (levels > MostLevelsApart && report.Effects?.LoadSharing is { PerLevel: not null } load)
        {
            sheet.Say(
                $"Over {levels} levels, each component that goes out multiplies the others' hazard by "
                    + $"{Of(load.PerLevel)} ({Range(load.PerLevelLower, load.PerLevelUpper)}), all else equal. "
                    + "The table allows for no other cause."
            );
        }
    }

    private void ShowLevels()
    {
        EstimateRow[] shown = ComponentRows();
        IEnumerable<string[]> pooled = report
            .Pooled.Where(row => fleet.Components.Count > 1 && (row.Failures > 0 || row.Exposure > 0))
            .Select(Cells);
        sheet.Table(
            ["<Component", "Level", "Failures", "Exposure", "Unrestricted", "Restricted", "95% bounds"],
            shown.Select(Cells).Concat(pooled)
        );
        sheet.Say(Legend(shown));
        if (shown.Length == 0)
        {
            sheet.Say($"The components have {report.Estimates.Count:N0} rows of their own; --format csv gives them.");
            return;
        }

        SayIfCut(shown.Length, report.Estimates.Count);
    }

    // All of them, or else those with data, or else none: the first few components would be no fair sample.
    private EstimateRow[] ComponentRows()
    {
        if (report.Estimates.Count <= MostComponentRows)
        {
            return [.. report.Estimates];
        }

        EstimateRow[] withData = [.. report.Estimates.Where(row => row.Failures > 0 || row.Exposure > 0)];
        return withData.Length <= MostComponentRows ? withData : [];
    }

    private string[] Cells(EstimateRow row) =>
        [
            row.Component,
            $"{row.Level}",
            $"{row.Failures:N0}",
            Of(row.Exposure),
            Of(row.Unrestricted),
            Of(row.Restricted),
            fleet.OrderRestricted ? Range(row.Lower, row.Upper) : Range(row.UnrestrictedLower, row.UnrestrictedUpper),
        ];

    private string[] Cells(PooledRow row) =>
        [
            "(pooled)",
            $"{row.Level}",
            $"{row.Failures:N0}",
            Of(row.Exposure),
            Of(row.Unrestricted),
            Of(row.Restricted),
            fleet.OrderRestricted ? Range(row.Lower, row.Upper) : "",
        ];

    private string Legend(EstimateRow[] shown)
    {
        string laterLevels = fleet.Design.HasRedundancy ? ", level 2 has one out, and so on" : "";
        string exposure = areRates ? $"{unit}s at risk" : "baseline hazard gathered while at risk";
        string bounds = fleet.OrderRestricted
            ? ""
            : "; this fleet does not, so the bounds are of the unrestricted ones";
        string pooled = fleet.Components.Count > 1 ? "Pooled rows treat all components as alike." : "";
        string dash = shown.Any(row => row.Restricted is null) ? " A dash means no data." : "";
        string zero = shown.Any(row => row.Restricted is 0)
            ? " An estimate of 0 only means no failure so far: see its upper bound."
            : "";
        return $"Level 1 has every component in{laterLevels}. Exposure is {exposure}. "
            + $"Restricted estimates assume that no hazard falls with the level{bounds}. {pooled}{dash}{zero}";
    }

    private void ShowBaselines()
    {
        foreach (IGrouping<string, BaselineRow> same in report.Baselines.GroupBy(baseline => baseline.Label))
        {
            sheet.Say($"Baseline{Whose([.. same.Select(baseline => baseline.Component)])}: {same.Key}.");
        }

        foreach (ShapeRow fit in report.Fitted.Shapes)
        {
            sheet.Say(
                $"The fitted shape{Whose(fit.Components)} is {Of(fit.Shape)} "
                    + $"(95% bounds {Range(fit.Lower, fit.Upper)}): {Meaning(fit)}."
            );
        }

        if (report.Fitted.Location is { } location)
        {
            sheet.Say(
                $"The fitted location is {location:G6}, set by the earliest failure. No mean life is given with one."
            );
        }

        if (report.Fitted is { Shapes.Count: > 0 } or { MeanLife: not null } or { Location: not null })
        {
            sheet.Say("The hazards' bounds and the tests below take the fitted baseline as exact.");
        }
    }

    private string Whose(IReadOnlyList<string> components) =>
        components.Count == fleet.Components.Count ? "" : $" of {Listed(components, 8)}";

    private void ShowHistories()
    {
        if (report.Histories is not { } histories)
        {
            return;
        }

        IEnumerable<string[]> rows = histories
            .Take(MostHistories)
            .Select(row =>
                new[]
                {
                    row.Component,
                    row.After.Count == 0 ? "(none)" : string.Join(", ", row.After),
                    $"{row.Failures:N0}",
                    Of(row.Exposure),
                    Of(row.Unrestricted),
                }
            );
        sheet.Heading("Hazards by the order in which components went out");
        sheet.Table(["<Component", "<After", "Failures", "Exposure", "Unrestricted"], rows);
        SayIfCut(Math.Min(histories.Count, MostHistories), histories.Count);
    }

    private void SayIfCut(int shown, int all)
    {
        if (shown < all)
        {
            sheet.Say($"These are {shown:N0} of {all:N0} rows; --format csv gives them all.");
        }
    }
}
