using EsosStream.Monitoring.Backtesting;
using EsosStream.Monitoring.Forecasts;
using EsosStream.Output;

namespace EsosStream.Commands.Backtest;

/// <summary>A backtest for a person to read.</summary>
internal sealed class BacktestTables(Sheet sheet, BacktestResult result)
{
    private const int FewOutages = 20;

    public void Show()
    {
        sheet.Heading($"Backtest of {result.Fleet}");
        sheet.Say(
            $"{Figure.Count(result.Systems, "system")} over {Time(result.Span)}; "
                + $"a failure took one down {Figure.Count(result.Outages, "time")}. "
                + $"{Figure.Count(result.Forecasts, "forecast")} looked {Time(result.Horizon)} ahead. "
                + $"Repairs, other work or the end of the log cut {result.Censored:N0} of them short."
        );
        if (result.Outages < FewOutages)
        {
            sheet.Say("So few outages say little about which model or threshold is better.");
        }

        ShowSkill();
        if (result.Brier is { } brier)
        {
            sheet.Heading("Did outages come as often as forecast?");
            ShowCalibration(result.Calibration);
            sheet.Say(
                "Forecasts assume no repair, so the observed share allows for the outages that repairs forestalled."
            );
            ShowBrier(brier);
            ShowThresholds();
        }

        if (result.WithRepairs is { } score)
        {
            sheet.Heading("And as often as forecast with the usual repairs?");
            ShowCalibration(score.Calibration);
            sheet.Say(
                $"An outage followed {score.Outages:N0} of these {score.Forecasts:N0} forecasts, "
                    + $"which expected {Figure.Of(score.Expected)}. "
                    + $"Their Brier score is {Figure.Of(score.Brier)}, "
                    + $"against {Figure.Of(score.BrierWithoutRepairs)} if repairs are left out."
            );
        }

        if (result.DataQuality.Count > 0)
        {
            sheet.Heading("Data quality");
            DataWarnings.Show(sheet, result.DataQuality);
        }
    }

    private static string Percent(double share) => $"{share * 100:0.####}%";

    private static string Verdict(CalibrationBin bin)
    {
        if (bin.Forecast < bin.Lower)
        {
            return "too low";
        }

        return bin.Forecast > bin.Upper ? "too high" : "within them";
    }

    private void ShowSkill()
    {
        sheet.Heading("Did the forecasts say which systems would go down?");
        if (result.Skill is not { } skill)
        {
            sheet.Say("The log has too few outages to tell.");
            return;
        }

        static string[] Row(string rival, Saving saving) =>
            [rival, $"{saving.Saved * 100:F1}%", $"{saving.Lower * 100:F1}% to {saving.Upper * 100:F1}%"];

        List<string[]> rows =
        [
            Row("The fleet's average", skill.Average),
            Row("Each system's own record", skill.OwnRecord),
        ];
        if (skill.WithoutConditions.Saved != 0)
        {
            rows.Add(Row("No readings or warnings", skill.WithoutConditions));
        }

        sheet.Say(skill.Summary);
        sheet.Table(["<Against", "Log loss saved", "95% bounds"], rows);
        sheet.Say(
            $"An outage followed {skill.Outages:N0} of these {skill.Forecasts:N0} forecasts, which expected {Figure.Of(skill.Expected)}. "
                + "A perfect forecast would save 100%."
        );
    }

    private void ShowCalibration(IEnumerable<CalibrationBin> bins) =>
        sheet.Table(
            ["<Risk", "Forecasts", "Cut short", "Outages", "Mean forecast", "Observed", "95% bounds", "<Forecast is"],
            bins.Select(bin =>
                new[]
                {
                    $"{Percent(bin.From)} to {Percent(bin.To)}",
                    $"{bin.Forecasts:N0}",
                    $"{bin.Censored:N0}",
                    $"{bin.Outages:N0}",
                    Figure.Percent(bin.Forecast),
                    Figure.Percent(bin.Observed),
                    $"{Figure.Percent(bin.Lower)} to {Figure.Percent(bin.Upper)}",
                    Verdict(bin),
                }
            )
        );

    private void ShowBrier(BrierScores brier)
    {
        double change = brier.WithoutLoadSharing > 0 ? (brier.Model / brier.WithoutLoadSharing) - 1 : 0;
        string direction = change < 0 ? "lower, which is better" : "higher, which is worse";
        string comparison = Math.Abs(change) < 0.005 ? "much the same" : $"{Math.Abs(change) * 100:F1}% {direction}";
        sheet.Heading("Does allowing for load sharing help?");
        sheet.Say(
            $"The Brier score is {Figure.Of(brier.Model)}, "
                + $"against {Figure.Of(brier.WithoutLoadSharing)} without load sharing: {comparison}."
        );
    }

    private void ShowThresholds()
    {
        sheet.Heading("What would each threshold have done?");
        sheet.Table(
            ["<Threshold", "Outages warned of", "Median lead", "Alerts", "True", "False", "Cut short", "Time in alert"],
            result.Thresholds.Select(row =>
                new[]
                {
                    Percent(row.Threshold) + (row.Setting is null ? "" : $" ({row.Setting})"),
                    $"{row.Warned:N0} of {result.Outages:N0}",
                    Time(row.MedianLeadTime),
                    $"{row.Alerts:N0}",
                    $"{row.TrueAlarms:N0}",
                    $"{row.FalseAlarms:N0}",
                    $"{row.Censored:N0}",
                    Figure.Percent(row.TimeInAlert),
                }
            )
        );
        sheet.Say(
            $"An alert is true if an outage followed within {Time(result.Horizon)}, "
                + "and false if the system ran that long untouched."
        );
    }

    private string Time(double? span) =>
        span is { } units ? RiskSentence.Duration(units, result.TimeUnit) : Figure.Unknown;
}
