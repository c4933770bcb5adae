using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Reports;
using EsosStream.Output;
using EsosStream.Statistics.Inference;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>
/// A fleet's report for a person. It ends with the findings and the systems at risk, which stay on the screen.
/// </summary>
internal sealed class FitTables(Sheet sheet, Fleet fleet, FleetReport report)
{
    public void Show()
    {
        string unit = fleet.TimeUnit.ToString().ToLowerInvariant();
        ShowSummary(unit);
        new EstimateTables(sheet, fleet, report, unit).Show();
        ShowModels();
        if (report.Effects is { } effects)
        {
            new EffectTables(sheet, fleet, effects).Show();
        }

        if (report.Outlook is { } outlook)
        {
            new DecisionTables(sheet).Show(outlook);
        }

        ShowFindings();
        new RiskTable(sheet, fleet, report.Systems ?? [], unit).Show();
        if (report.Schedule is { } jobs)
        {
            new DecisionTables(sheet).Show(jobs);
        }
    }

    private static string[] ModelRow(ModelFit fit)
    {
        string name = fit.Model == Model.PerComponent ? "per component" : fit.Model.ToString().ToLowerInvariant();
        string loadSharing = fit.Model switch
        {
            < Model.Pooled => "none",
            Model.PerComponent => "own steps",
            _ => "same steps",
        };
        return
        [
            name,
            loadSharing,
            fit.Model is Model.Uniform or Model.Pooled ? "alike" : "differ",
            $"{fit.Parameters}",
            fit.Aic is { } aic ? $"{aic:N1}" : Unknown,
            fit.DeltaAic == 0 ? "best" : $"{fit.DeltaAic:N1}",
        ];
    }

    private void ShowSummary(string unit)
    {
        IReadOnlyList<SystemReport> systems = report.Systems ?? [];
        IEnumerable<string> counts = systems
            .CountBy(system => system.State)
            .OrderBy(state => state.Key)
            .Select(state => $"{state.Value:N0} {state.Key.ToString().ToLowerInvariant()}");
        string states = systems.Count > 0 ? $" ({string.Join(", ", counts)})" : "";
        long failures = report.Pooled.Sum(level => level.Failures);
        sheet.Heading($"{report.Fleet}, as of {(report.AsOf.Elapsed ? $"{unit} " : "")}{report.AsOf}");
        sheet.Say(
            $"{Count(systems.Count, "system")}{states} and {Count(failures, "counted failure")}. " + DescribeDesign()
        );
        if (fleet.HasStandby)
        {
            string duty =
                fleet.OwnDesigns.Count == 0 && fleet.Design.Duty is not null
                    ? $"{DesignWords.Duty(fleet.Design)}: "
                    : "";
            sheet.Say(
                $"With standby, {duty}{DesignWords.Turns(fleet.Design)}. Rates and ages are per {unit} of running."
            );
        }
    }

    private string DescribeDesign() =>
        fleet.OwnDesigns.Count > 0
            ? $"Of those listed, {string.Join("; ", DesignWords.Sizes(fleet))}."
            : $"A system is {DesignWords.Down(fleet.Design, $"its {Count(fleet.Components.Count, "component")}")}.";

    private void ShowModels()
    {
        if (report.Models.Count > 0 && report.Estimates.Count > 1)
        {
            sheet.Heading("Models compared (the lowest AIC fits best)");
            sheet.Table(
                ["<Model", "<Load sharing", "<Components", "Parameters", "AIC", "Above best"],
                report.Models.Select(ModelRow)
            );
        }
    }

    private void ShowFindings()
    {
        sheet.Heading("Findings");
        foreach (Verdict verdict in report.Verdicts)
        {
            sheet.Point($"{verdict.Question} {verdict.Answer}", verdict.Warning);
        }

        if (report.Fitted.Problem is { } problem)
        {
            sheet.Point(problem, warning: true);
        }

        DataWarnings.Show(sheet, report.DataQuality ?? []);
    }
}
