using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>The outlook, the schedule and the plan, for a person.</summary>
internal sealed class DecisionTables(Sheet sheet)
{
    private const int MostRows = 10;

    public static string Bounded(BoundedChance? chance) =>
        chance is null
            ? Unknown
            : $"{Percent(chance.Probability)} ({Percent(chance.Lower)} to {Percent(chance.Upper)})";

    public void Show(Outlook outlook)
    {
        string Time(double? span) => RiskSentence.Duration(span ?? 0, outlook.TimeUnit);
        sheet.Heading($"Outlook for the next {Time(outlook.Period)}");
        if (outlook is { Failures: { } failures, Outages: { } outages, Unavailability: { } down })
        {
            sheet.Table(
                ["<", "Expected", "95 times in 100", "Spares"],
                [
                    Row("Failures", failures, outlook.Spares),
                    .. outlook.Components.Select(part => Row($"  of {part.Component}", part.Failures, part.Spares)),
                    Row("Outages", outages, spares: null),
                    [
                        "Time down",
                        $"{Of(100 * down.Expected)}%",
                        $"{Range(Math.Round(100 * down.Lower, 5), 100 * down.Upper)}%",
                        "",
                    ],
                ]
            );
        }

        if (outlook.TimeToRepair is { Repaired: > 0 } repair)
        {
            sheet.Say(
                $"A repair takes {Time(repair.Mean)} on average; half take under {Time(repair.Median)}, "
                    + $"and nine in ten under {Time(repair.Within90)} "
                    + $"({repair.Repaired:N0} done, {repair.Open:N0} open). "
                    + "The spares cover the period with 95% certainty."
            );
        }

        foreach (ComponentOutlook part in outlook.Components.Where(part => part.Replacement is not null))
        {
            (double age, double cost, double otherwise) = part.Replacement!;
            sheet.Point(
                $"Replace {part.Component} after {Time(age)} of running: "
                    + $"that costs {Percent(1 - (cost / otherwise))} less than waiting for it to fail."
            );
        }

        if (outlook.Reason is { } reason)
        {
            sheet.Say(reason);
        }
    }

    public void Show(IReadOnlyList<JobReport> jobs)
    {
        sheet.Heading("Planned work");
        sheet.Table(
            ["<System", "<Component", "<From", "<Until", "Chance of going down in it", "<Clashes with"],
            jobs.Take(MostRows)
                .Select(job =>
                    new[]
                    {
                        job.System,
                        job.Component is { } component ? Label(component, job.Tags) : "(all)",
                        $"{job.From}",
                        job.Until?.ToString() ?? "no end",
                        Bounded(job.Risk),
                        string.Join(", ", job.ClashesWith.Select(other => Label(other, job.Tags)))
                            + (job.TakesDown ? " (takes it down)" : ""),
                    }
                )
        );
        SayIfMore(jobs.Count);
    }

    public void Show(IReadOnlyList<PlanItem> plan, bool namesFleets)
    {
        sheet.Heading("What to repair first");
        sheet.Table(
            ["<System", "<Repair", "Risk now", "After", "Benefit"],
            plan.Take(MostRows)
                .Select(item =>
                    new[]
                    {
                        namesFleets ? $"{item.Fleet}/{item.System}" : item.System,
                        RepairOf(item),
                        Percent(item.Before),
                        Percent(item.After),
                        Of(item.Benefit),
                    }
                )
        );
        SayIfMore(plan.Count);
    }

    private static string RepairOf(PlanItem item)
    {
        string part = Label(item.Component, item.Tags);
        return item.With is { } others ? $"{part}, with {Listed(others.Select(other => Label(other, item.Tags)), 3)}"
            : item.Preventive ? $"{part}, before it fails"
            : part;
    }

    private static string[] Row(string name, Expectation count, long? spares) =>
        [name, Of(count.Expected), $"{Math.Floor(count.Lower):N0} to {Math.Ceiling(count.Upper):N0}", $"{spares:N0}"];

    private void SayIfMore(int count)
    {
        if (count > MostRows)
        {
            sheet.Say($"These are the first {MostRows}; --format json gives more.");
        }
    }
}
