using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using EsosStream.Statistics.Inference;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>A fleet's report for a person. It ends with the findings and the systems at risk, which stay on the screen.</summary>
internal sealed class FitTables(Sheet sheet, Fleet fleet, FleetReport report)
{
    public const int MostSystems = 10;

    private const int MostRows = 300;

    private readonly string unit = fleet.TimeUnit.ToString().ToLowerInvariant();
    private readonly ILookup<Condition, SystemReport> systems = (report.Systems ?? []).ToLookup(system => system.State);

    public void Show()
    {
        string states = string.Join(
            ", ",
            systems
                .OrderBy(state => state.Key)
                .Select(state => $"{state.Count():N0} {state.Key.ToString().ToLowerInvariant()}")
        );
        sheet.Heading($"{report.Fleet}, as of {(report.AsOf.Elapsed ? $"{unit} " : "")}{report.AsOf}");
        sheet.Say(
            $"{Count(report.Systems?.Count ?? 0, "system")}{(states.Length > 0 ? $" ({states})" : "")} and {Count(report.Pooled.Sum(level => level.Failures), "counted failure")}. "
                + $"A system is down with {fleet.Design.FailsAt} of its {Count(fleet.Components.Count, "component")} out."
        );
        ShowEstimates();
        ShowHistories();
        ShowModels();
        if (report.Effects is { } effects)
        {
            new EffectsTable(sheet, fleet, effects).Show();
        }

        ShowFindings();
        ShowRisks();
    }

    private static string Listed(IEnumerable<string> names, int most)
    {
        string[] all = [.. names];
        return string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most:N0} more" : "");
    }

    private void ShowEstimates()
    {
        bool rates = report.Baselines.All(baseline => baseline.IsRate);
        sheet.Heading(rates ? $"Hazards, in failures per {unit}" : "Hazards, as multiples of the baseline");
        if (!rates)
        {
            ShowBaselines();
        }

        bool restricted = fleet.OrderRestricted;
        EstimateRow[] seen =
        [
            .. report.Estimates.Where(row =>
                report.Estimates.Count <= MostRows || row.Failures > 0 || row.Exposure > 0
            ),
        ];
        IEnumerable<string[]> own = seen.Take(MostRows)
            .Select(row =>
                (string[])
                    [
                        row.Component,
                        $"{row.Level}",
                        $"{row.Failures:N0}",
                        Of(row.Exposure),
                        Of(row.Unrestricted),
                        Of(row.Restricted),
                        restricted ? Range(row.Lower, row.Upper) : Range(row.UnrestrictedLower, row.UnrestrictedUpper),
                    ]
            );
        IEnumerable<string[]> pooled = report
            .Pooled.Where(row => fleet.Components.Count > 1 && (row.Failures > 0 || row.Exposure > 0))
            .Select(row =>
                (string[])
                    [
                        "(pooled)",
                        $"{row.Level}",
                        $"{row.Failures:N0}",
                        Of(row.Exposure),
                        Of(row.Unrestricted),
                        Of(row.Restricted),
                        restricted ? Range(row.Lower, row.Upper) : "",
                    ]
            );
        sheet.Table(
            ["<Component", "Level", "Failures", "Exposure", "Unrestricted", "Restricted", "95% bounds"],
            own.Concat(pooled)
        );
        sheet.Say(
            $"Level 1 has every component in{(fleet.Design.HasRedundancy ? ", level 2 has one out, and so on" : "")}. Exposure is {(rates ? $"{unit}s at risk" : "baseline hazard gathered while at risk")}. "
                + $"Restricted estimates assume that no hazard falls with the level{(restricted ? "" : "; this fleet does not, so the bounds are of the unrestricted ones")}. "
                + (fleet.Components.Count > 1 ? "Pooled rows treat all components as alike." : "")
                + (seen.Take(MostRows).Any(row => row.Restricted is null) ? " A dash means no data." : "")
                + (
                    seen.Take(MostRows).Any(row => row.Restricted is 0)
                        ? " An estimate of 0 only means no failure so far: see its upper bound."
                        : ""
                )
        );
        SayIfCut(Math.Min(seen.Length, MostRows), report.Estimates.Count);
    }

    private void ShowBaselines()
    {
        foreach (IGrouping<string, BaselineRow> same in report.Baselines.GroupBy(baseline => baseline.Description))
        {
            sheet.Say(
                $"Baseline{(same.Count() == fleet.Components.Count ? "" : $" of {Listed(same.Select(baseline => baseline.Component), 8)}")}: {same.Key}."
            );
        }

        foreach (ShapeRow fit in report.Fitted.Shapes)
        {
            string meaning =
                fit.Lower > 1 ? "hazard rises with age"
                : fit.Upper < 1 ? "hazard falls with age"
                : "a constant hazard, shape 1, is plausible";
            string whose = fit.Components.Count == fleet.Components.Count ? "" : $" of {Listed(fit.Components, 8)}";
            sheet.Say(
                $"The fitted shape{whose} is {Of(fit.Shape)} (95% bounds {Range(fit.Lower, fit.Upper)}): {meaning}."
            );
        }

        if (report.Fitted.Location is { } location)
        {
            sheet.Say($"The fitted location is {location:G6}, set by the earliest failure.");
        }

        if (report.Fitted is { Shapes.Count: > 0 } or { Location: not null })
        {
            sheet.Say("The bounds, tests and risks below take the fitted baseline as exact.");
        }
    }

    private void ShowHistories()
    {
        if (report.Histories is { } histories)
        {
            sheet.Heading("Hazards by the order in which components went out");
            sheet.Table(
                ["<Component", "<After", "Failures", "Exposure", "Unrestricted"],
                histories
                    .Take(MostRows)
                    .Select(row =>
                        (string[])
                            [
                                row.Component,
                                row.After.Count == 0 ? "(none)" : string.Join(", ", row.After),
                                $"{row.Failures:N0}",
                                Of(row.Exposure),
                                Of(row.Unrestricted),
                            ]
                    )
            );
            SayIfCut(Math.Min(histories.Count, MostRows), histories.Count);
        }
    }

    private void SayIfCut(int shown, int all)
    {
        if (shown < all)
        {
            sheet.Say($"These are {shown:N0} of {all:N0} rows; --format csv gives them all.");
        }
    }

    private void ShowModels()
    {
        if (report.Models.Count > 0 && report.Estimates.Count > 1)
        {
            sheet.Heading("Models compared (the lowest AIC fits best)");
            sheet.Table(
                ["<Model", "<Load sharing", "<Components", "Parameters", "AIC", "Above best"],
                report.Models.Select(fit =>
                    (string[])
                        [
                            fit.Model == Model.PerComponent ? "per component" : fit.Model.ToString().ToLowerInvariant(),
                            fit.Model < Model.Pooled ? "none"
                            : fit.Model == Model.PerComponent ? "own steps"
                            : "same steps",
                            fit.Model is Model.Uniform or Model.Pooled ? "alike" : "differ",
                            $"{fit.Parameters}",
                            fit.Aic is { } aic ? $"{aic:N1}" : Unknown,
                            fit.DeltaAic == 0 ? "best" : $"{fit.DeltaAic:N1}",
                        ]
                )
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

        foreach (Finding finding in report.DataQuality ?? [])
        {
            sheet.Point($"{finding.Summary} {finding.Remedy}", warning: true);
        }
    }

    private void ShowRisks()
    {
        SystemReport[] up =
        [
            .. (report.Systems ?? []).Where(system => system.State is Condition.Healthy or Condition.Degraded),
        ];
        SystemReport[] shown = [.. up.Take(MostSystems)];
        sheet.Heading(
            $"Risk of going down within {fleet.Horizon:G6} {unit}{(fleet.Horizon == 1 ? "" : "s")}, if nothing is repaired"
        );
        if (shown.Length == 0)
        {
            sheet.Say("No system is still running.");
            return;
        }

        sheet.Table(
            ["<System", "<Out", "Risk", "95% bounds", "<Best repair"],
            shown.Select(system =>
                (string[])
                    [
                        system.System,
                        system.Out.Count == 0 ? "(none)" : Listed(system.Out, 3),
                        Percent(system.Risk?.Probability),
                        string.Join(
                            " to ",
                            new[] { Percent(system.Risk?.Lower), Percent(system.Risk?.Upper) }.Distinct()
                        ),
                        system.Risk?.Repairs is [var best, ..] ? Advice(best) : "",
                    ]
            )
        );
        foreach (string reason in shown.Select(system => system.Risk?.Reason).OfType<string>().Distinct())
        {
            sheet.Say(reason);
        }

        if (up.Length > shown.Length)
        {
            sheet.Say(
                $"These are the riskiest {shown.Length} of {up.Length:N0}; --format csv --rows systems gives them all."
            );
        }

        if (shown[^1].Risk?.Probability > 0.999)
        {
            sheet.Say("Over so long a time all of them go down. A shorter --horizon tells them apart.");
        }

        if (systems.Contains(Condition.Down))
        {
            sheet.Say($"Already down: {Listed(systems[Condition.Down].Select(system => system.System), 5)}.");
        }
    }

    private static string Advice(Repair repair) =>
        repair.IfReplaced < repair.Probability
            ? $"new {repair.Component}: {Percent(repair.IfReplaced)}"
            : $"{repair.Component}: {Percent(repair.Probability)}";
}
