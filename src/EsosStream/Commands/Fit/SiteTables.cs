using EsosStream.Monitoring.Forecasts;
using EsosStream.Monitoring.Sites;
using EsosStream.Output;
using static EsosStream.Output.Figure;

namespace EsosStream.Commands.Fit;

/// <summary>The sites, for a person.</summary>
internal sealed class SiteTables(Sheet sheet)
{
    private const int MostRows = 10;

    public void Show(IReadOnlyList<SiteReport> sites)
    {
        sheet.Heading(sites.Count > MostRows ? $"The {MostRows} riskiest of {Count(sites.Count, "site")}" : "Sites");
        sheet.Table(
            ["<Site", "<State", "Within", "Risk", "With repairs", "<Likeliest way to fall"],
            sites.Take(MostRows).Select(Row)
        );
        foreach (SiteReport site in sites.Take(MostRows).Where(site => site.Risk.Reason is not null))
        {
            sheet.Point($"{site.Site}: {site.Risk.Reason}");
        }
    }

    private static string[] Row(SiteReport site) =>
        [
            site.Site,
            $"{site.State.ToString().ToLowerInvariant()}{(site.Out.Count > 0 ? $", without {Listed(site.Out, 3)}" : "")}",
            RiskSentence.Duration(site.Risk.Horizon, site.TimeUnit),
            site.Risk is { Probability: { } mean, Lower: { } lower, Upper: { } upper }
                ? DecisionTables.Bounded(new(mean, lower, upper))
                : Unknown,
            Percent(site.Risk.WithRepairs?.Probability),
            site.Cuts is [var first, ..] ? $"{string.Join(" + ", first.Members)} ({Percent(first.Share)})" : Unknown,
        ];
}
