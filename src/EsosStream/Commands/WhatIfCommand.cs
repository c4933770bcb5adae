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
        Description = "The system to ask about.",
        HelpName = "NAME",
        Required = true,
    };
    private readonly Option<string[]> taken = new("--out")
    {
        Description = "A component to take out. Repeatable.",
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

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        WhatIf answer =
            InputOptions.Paths(parsed).Length > 0
                ? FromFiles(parsed, cancellation)
                : await FromServiceAsync(parsed, cancellation);
        if (parsed.GetValue(format) == Format.Json)
        {
            JsonOutput.Print(answer);
        }
        else
        {
            Show(answer);
        }
    }

    private WhatIf FromFiles(ParseResult parsed, CancellationToken cancellation)
    {
        FleetLog log = InputLogs.ReadOne(parsed, cancellation);
        Supposition supposed = Questions.Supposition(
            log.Fleet,
            parsed.GetValue(taken) ?? [],
            parsed.GetValue(back) ?? [],
            parsed.GetValue(horizon)
        );
        FleetHistory history = InputLogs.HistoryOf(log, parsed, asOf);
        string name = parsed.GetRequiredValue(system);
        if (history.Systems.FirstOrDefault(one => one.Name == name) is not { Name: not null } found)
        {
            throw new InputException(
                $"There is no system {Names.Quote(name)}. "
                    + $"The log has {Names.List(history.Systems.Select(one => one.Name))}."
            );
        }

        var model = FittedModel.Of(history, cancellation);
        Standing standing = model.Profiler.StandingOf(found, history.AsOf);
        Job[] planned = Job.Among(found.Events.Where(e => e.Time > history.AsOf));
        return WhatIf.Of(model.Advisor, standing, standing.State, history.AsOf, supposed, planned);
    }

    private async Task<WhatIf> FromServiceAsync(ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(asOf) is not null)
        {
            throw new InputException("--as-of needs files; the service answers as of now.");
        }

        using var service = ServiceClient.Of(parsed, token, "ESOS_READ_TOKEN");
        string fleet = InputOptions.Settings(parsed).Fleet
            ?? (await service.GetFleetsAsync(cancellation)).Choose(null).Name;
        IEnumerable<string> query =
        [
            .. (parsed.GetValue(taken) ?? []).Select(name => $"out={Uri.EscapeDataString(name)}"),
            .. (parsed.GetValue(back) ?? []).Select(name => $"in={Uri.EscapeDataString(name)}"),
            $"horizon={Uri.EscapeDataString(parsed.GetValue(horizon) ?? "")}",
        ];
        string path =
            $"api/v1/fleets/{Uri.EscapeDataString(fleet)}/systems/{Uri.EscapeDataString(parsed.GetRequiredValue(system))}";
        return await service.GetAsync<WhatIf>($"{path}/what-if?{string.Join('&', query)}", cancellation);
    }
}
