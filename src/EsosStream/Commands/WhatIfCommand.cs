using System.CommandLine;
using EsosStream.Commands.Fit;
using EsosStream.Commands.Import;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Decisions;
using EsosStream.Monitoring.Effects;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;

namespace EsosStream.Commands;

/// <summary><c>esos what-if</c>: asks the service, or works it out from files if any are named.</summary>
internal sealed class WhatIfCommand : Command
{
    private readonly Option<string> system = new("--system")
    {
        Description = "The system to ask about. It needs --fleet only if several fleets have that name.",
        HelpName = "NAME",
        Required = true,
    };
    private readonly Option<string[]> taken = new("--out")
    {
        Description = "A component to take out, by its name or its asset tag. Repeatable.",
        HelpName = "COMPONENT",
    };
    private readonly Option<string[]> back = new("--in")
    {
        Description = "A component to put back. Repeatable.",
        HelpName = "COMPONENT",
    };
    private readonly Option<string> horizon = new("--horizon")
    {
        Description = "For how long, such as 48h. Default: the fleet's alerts.horizon.",
        HelpName = "T",
    };
    private readonly Option<string> asOf = new("--as-of")
    {
        Description = "With files: when observation ends. Default: the latest event.",
        HelpName = "TIME",
    };
    private readonly Option<string> token = new("--token")
    {
        Description = "The service's read token, or ESOS_READ_TOKEN.",
        HelpName = "TOKEN",
    };
    private readonly ChoiceOption<Format> format = new("--format", "Default: table.");

    public WhatIfCommand()
        : base(
            "what-if",
            "A system's risk with some components out or in, and how long it may stay so. Without files, "
                + "it asks the service."
        )
    {
        this.AddOptions(system, taken, back, horizon, asOf, ServiceClient.UrlOption, token, format);
        InputOptions.AddTo(this, needsFiles: false);
        SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    private enum Format
    {
        Table,
        Json,
    }

    private static void Show(WhatIf answer)
    {
        string Time(double span) => RiskSentence.Duration(span, answer.TimeUnit);
        string[] Row(string name, Risk risk) =>
            [
                name,
                Figure.Percent(risk.Probability),
                $"{Figure.Percent(risk.Lower)} to {Figure.Percent(risk.Upper)}",
                DecisionTables.Bounded(risk.WithRepairs),
            ];
        string Reaches(double? time) => time is { } known ? $"after {Time(known)}" : "in no time that can be told";
        var sheet = new Sheet();
        sheet.Heading(
            $"{answer.System} with {(answer.Out.Count == 0 ? "nothing" : string.Join(", ", answer.Out))} out: "
                + $"risk of going down within {Time(answer.Risk.Horizon)}"
        );
        sheet.Table(
            ["<", "Risk", "95% bounds", "With the usual repairs"],
            [Row("Then", answer.Risk), Row("As it is", answer.Today)]
        );
        sheet.Say(
            answer.State == Condition.Down
                ? "It would be down at once."
                : $"Its risk reaches the warning threshold {Reaches(answer.TimeToWarning)}, "
                    + $"and the critical one {Reaches(answer.TimeToCritical)}."
        );
        sheet.Say(answer.Risk.Reason ?? "");
    }

    private static InputException Ambiguous(string system, IEnumerable<string> fleets) =>
        new($"Several fleets have a system {Names.Quote(system)}: {Names.List(fleets)}. Choose one with --fleet.");

    private static string PathOf(string fleet, string system) =>
        $"api/v1/fleets/{Uri.EscapeDataString(fleet)}/systems/{Uri.EscapeDataString(system)}";

    /// <param name="fleet">Null for whichever one has the system.</param>
    private static async Task<Found> FindAsync(
        ServiceClient service,
        string? fleet,
        string system,
        CancellationToken cancellation
    )
    {
        string[] fleets = fleet is null ? await service.GetFleetNamesAsync(cancellation) : [fleet];
        List<Found> found = [];
        foreach (string one in fleets)
        {
            try
            {
                found.Add(await service.GetAsync<Found>($"{PathOf(one, system)}?limit=1", cancellation));
            }
            catch (InputException) when (fleets.Length > 1)
            {
                // It may be another fleet's.
            }
        }

        return found switch
        {
            [var only] => only,
            [] => throw new InputException($"There is no system {Names.Quote(system)} in {Names.List(fleets)}."),
            _ => throw Ambiguous(system, found.Select(one => one.Fleet)),
        };
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        (WhatIf answer, Func<string, string> label) =
            InputOptions.Paths(parsed).Length > 0
                ? FromFiles(parsed, cancellation)
                : await FromServiceAsync(parsed, cancellation);
        if (parsed.GetValue(format) == Format.Json)
        {
            JsonOutput.Print(answer);
        }
        else
        {
            Show(answer with { Out = [.. answer.Out.Select(label)] });
        }
    }

    private (WhatIf, Func<string, string> Label) FromFiles(ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(system);
        FleetHistory[] all =
        [
            .. InputLogs
                .ReadAll(parsed, InputOptions.Catalog(parsed), cancellation)
                .Select(log => InputLogs.HistoryOf(log, parsed, asOf)),
        ];
        FleetHistory history = Array.FindAll(all, fleet => fleet.Systems.Any(one => one.Name == name)) switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"There is no system {Names.Quote(name)}. "
                    + $"The log has {Names.List(all.SelectMany(fleet => fleet.Systems).Select(one => one.Name))}."
            ),
            var several => throw Ambiguous(name, several.Select(one => one.Fleet.Name)),
        };
        Supposition supposed = Questions.Supposition(
            history.Fleet,
            name,
            parsed.GetValue(taken) ?? [],
            parsed.GetValue(back) ?? [],
            parsed.GetValue(horizon)
        );
        SystemHistory found = history.Systems.First(one => one.Name == name);
        var model = FittedModel.Of(history, cancellation);
        SystemHealth health = model.Profiler.HealthOf(found, history.AsOf);
        Job[] planned = Job.Among(found.Events.Where(e => e.Time > history.AsOf));
        return (WhatIf.Of(model.Advisor, health, health.State, history.AsOf, supposed, planned), component =>
            history.Fleet.LabelOf(name, component)
        );
    }

    private async Task<(WhatIf, Func<string, string> Label)> FromServiceAsync(
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        if (parsed.GetValue(asOf) is not null)
        {
            throw new InputException("--as-of needs files; the service answers as of now.");
        }

        using var service = ServiceClient.Of(parsed, token, "ESOS_READ_TOKEN");
        string name = parsed.GetRequiredValue(system);
        Found found = await FindAsync(service, InputOptions.Settings(parsed).Fleet, name, cancellation);
        IEnumerable<string> query =
        [
            .. (parsed.GetValue(taken) ?? []).Select(name => $"out={Uri.EscapeDataString(name)}"),
            .. (parsed.GetValue(back) ?? []).Select(name => $"in={Uri.EscapeDataString(name)}"),
            $"horizon={Uri.EscapeDataString(parsed.GetValue(horizon) ?? "")}",
        ];
        return (
            await service.GetAsync<WhatIf>(
                $"{PathOf(found.Fleet, name)}/what-if?{string.Join('&', query)}",
                cancellation
            ),
            component => found.Components.FirstOrDefault(part => part.Component == component)?.Tag ?? component
        );
    }

    private sealed record Found(string Fleet, IReadOnlyList<Part> Components);

    private sealed record Part(string Component, string? Tag = null);
}
