using System.CommandLine;
using System.Globalization;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Analysis;
using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Quality;
using EsosStream.Monitoring.Timelines;
using EsosStream.Output;
using EsosStream.WebConsole;

namespace EsosStream.Commands.Backtest;

internal sealed class BacktestCommand : Command
{
    private static readonly double[] UsualThresholds = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5];

    private readonly Option<string> asOf = new("--as-of")
    {
        Description = "Where the replay ends. Default: the latest event.",
        HelpName = "TIME",
    };
    private readonly Option<Length?> horizon = Length.Option(
        "--horizon",
        "How far each forecast looks ahead. Default: the fleet's alerts.horizon."
    );
    private readonly Option<string[]> thresholds = new("--threshold")
    {
        Description =
            "A risk to try an alert at, beside the fleet's own two. Repeatable. "
            + $"Default: {string.Join(", ", UsualThresholds)}.",
        HelpName = "P",
    };

    private readonly ChoiceOption<Format> format = new("--format", "Default: table.");
    private readonly ReportOption report = new();

    public BacktestCommand()
        : base(
            "backtest",
            "Replay a log, forecasting only from what was known at each moment, "
                + "to check the forecasts and choose thresholds."
        )
    {
        this.AddOptions(horizon, thresholds, asOf, format, report);
        InputOptions.AddTo(this);
        SetAction((parsed, cancellation) => Task.Run(() => RunAsync(parsed, cancellation), cancellation));
    }

    private enum Format
    {
        Table,
        Json,
    }

    private static double Threshold(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double chance)
        && chance is > 0 and <= 1
            ? chance
            : throw new InputException(
                $"--threshold must be a number above 0 and at most 1, such as 0.05 for 5%, not {Names.Quote(text)}."
            );

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        double[] tried = parsed.GetValue(thresholds) is { Length: > 0 } given
            ? Array.ConvertAll(given, Threshold)
            : UsualThresholds;
        FleetLog log = InputLogs.ReadOne(parsed, cancellation);
        Fleet fleet = log.Fleet with
        {
            Alerts = log.Fleet.Alerts with
            {
                Horizon = parsed.GetValue(horizon)?.In(log.Fleet.TimeUnit) ?? log.Fleet.Horizon,
            },
        };
        FleetHistory history = InputLogs.HistoryOf(log, parsed, asOf) with { Fleet = fleet };

        BacktestResult result = await LongRun.WatchAsync("Replaying", progress =>
            Monitoring.Backtesting.Backtest.Run(history, tried, progress, cancellation)
        );
        result = result with { DataQuality = DataQuality.Of(history, BaselineFitter.Fit(history, cancellation)) };
        if (parsed.GetValue(format) == Format.Json)
        {
            DataWarnings.PrintAside(result.Fleet, result.DataQuality.Select(finding => finding.Summary));
            JsonOutput.Print(result);
        }
        else
        {
            new BacktestTables(new(), result).Show();
        }

        if (parsed.GetValue(report) is { } file)
        {
            await HtmlReport.WriteBacktestAsync(file, result, cancellation);
        }
    }
}
