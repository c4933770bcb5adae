using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Reports;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>The running systems that are most likely to go down.</summary>
/// <param name="systems">The riskiest first.</param>
internal sealed class RiskTable(Sheet sheet, Fleet fleet, IReadOnlyList<SystemReport> systems, string unit)
{
    public const int MostSystems = 10;

    public void Show()
    {
        SystemReport[] up = [.. systems.Where(system => system.State is not (Condition.Down or Condition.Stopped))];
        SystemReport[] shown = [.. up.Take(MostSystems)];
        sheet.Heading(
            $"Risk of going down within {fleet.Horizon:G6} {unit}{(fleet.Horizon == 1 ? "" : "s")}, "
                + "if nothing is repaired"
        );
        if (shown.Length == 0)
        {
            sheet.Say("No system is still running.");
            return;
        }

        ShowRows(shown);
        foreach (SystemReport system in shown.Where(one => one.Risk?.Drivers is [{ Kind: not DriverKind.Record }, ..]))
        {
            sheet.Point($"{system.System}: {system.Risk!.Drivers[0].Summary}.");
        }

        ExplainOrder(sheet, shown);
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

        SystemReport[] down = [.. systems.Where(system => system.State == Condition.Down)];
        if (down.Length > 0)
        {
            sheet.Say($"Already down: {Listed(down.Select(system => system.System), 5)}.");
        }
    }

    public static void ExplainOrder(Sheet sheet, IEnumerable<SystemReport> shown)
    {
        if (shown.Any(system => system.RiskForAlerts is not null))
        {
            sheet.Say(
                "The order is that of the risk which alerts go by, and that allows for repairs or for work ending."
            );
        }
    }

    public static string[] Cells(SystemReport system)
    {
        string[] bounds = [Percent(system.Risk?.Lower), Percent(system.Risk?.Upper)];
        return
        [
            system.System,
            system.Out.Count > 0 ? Listed(system.Out.Select(part => Label(part, system.Tags)), 3) : NoneOut(system),
            Percent(system.Risk?.Probability),
            string.Join(" to ", bounds.Distinct()),
            system.Risk?.Repairs is [var best, ..] ? Advice(best, Label(best.Component, system.Tags)) : "",
        ];
    }

    private static string NoneOut(SystemReport system) => system.State == Condition.Unknown ? "(unknown)" : "(none)";

    private static string FactorOf(SystemReport system) =>
        system.Factor is { } factor ? $"{Of(factor.Ratio)} ({Range(factor.Lower, factor.Upper)})" : Unknown;

    private static string Advice(Repair repair, string part) =>
        repair.IfReplaced < repair.Probability
            ? $"new {part}: {Percent(repair.IfReplaced)}"
            : $"{part}: {Percent(repair.Probability)}";

    private void ShowRows(SystemReport[] shown)
    {
        List<(string Header, Func<SystemReport, string> Cell)> more = [];
        if (Array.Exists(shown, system => system.Risk?.WithRepairs is not null))
        {
            more.Add(("With the usual repairs", system => DecisionTables.Bounded(system.Risk?.WithRepairs)));
        }

        bool hasFactors = Array.Exists(shown, system => system.Factor is not null);
        more.AddRange(hasFactors ? [("<Factor", FactorOf)] : []);
        sheet.Table(
            ["<System", "<Out", "Risk", "95% bounds", "<Best repair", .. more.Select(column => column.Header)],
            shown.Select(system => (string[])[.. Cells(system), .. more.Select(column => column.Cell(system))])
        );
        if (hasFactors)
        {
            sheet.Say("The factor is how often a system fails against a typical one, all else equal.");
        }
    }
}
