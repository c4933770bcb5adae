using System.Text.Json;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Fleets;
using EsosStream.Statistics.Estimation;
using EsosStream.Testing;
using EsosStream.Tests.Api;

namespace EsosStream.Tests.Faults;

/// <summary>What must hold once the faults and the feed have stopped.</summary>
internal static class FaultChecks
{
    private const double Warning = 0.05;

    public static void AssertTallies(Fleet fleet, ReferenceResult reference, JsonElement report)
    {
        Assert.Equal(reference.AsOf.ToUtc(), report.GetProperty("asOf").GetDateTimeOffset().UtcDateTime);
        Assert.Equal(fleet.Components.Count * fleet.Design.Levels, report.GetProperty("estimates").GetArrayLength());
        foreach (JsonElement cell in report.GetProperty("estimates").EnumerateArray())
        {
            int component = fleet.Components.ToList().IndexOf(cell.GetProperty("component").GetString()!);
            Tally expected = reference.Tallies[component, cell.GetProperty("level").GetInt32() - 1];
            Assert.Equal(expected.Failures, cell.GetProperty("failures").GetInt64());
            Assert.Equal(expected.Exposure, cell.GetProperty("exposure").GetDouble(), 1e-9 * expected.Exposure);
        }
    }

    // What a consumer of the topic is left believing, against the states that fit gives. Every fleet is down at three.
    public static string WrongAlerts(JsonElement fit, IReadOnlyList<TopicMessage> messages)
    {
        Dictionary<(string?, AlertName), bool> firing = [];
        foreach (
            Alert alert in messages
                .Select(message => Alert.Parse(message.Text))
                .Where(alert => alert.Fleet == fit.GetProperty("fleet").GetString())
        )
        {
            firing[(alert.System, alert.Name)] = alert.Status == AlertStatus.Firing;
        }

        List<string> wrong = [];
        foreach (JsonElement system in fit.GetProperty("systems").EnumerateArray())
        {
            string? name = system.GetProperty("system").GetString();
            wrong.AddRange(
                AlertsCalledFor(system)
                    .Where(alert => alert.Fires != firing.GetValueOrDefault((name, alert.Name)))
                    .Select(alert => $"{name} {alert.Name} should be {alert.Fires}")
            );
        }

        return string.Join(", ", wrong);
    }

    private static IEnumerable<(AlertName Name, bool Fires)> AlertsCalledFor(JsonElement system)
    {
        int outCount = system.GetProperty("out").GetArrayLength();
        yield return (AlertName.SystemDown, outCount >= 3);
        yield return (AlertName.RedundancyLost, outCount == 2);

        // With nothing out, the lower bound must reach the threshold. Within the hysteresis either is right.
        double risk = outCount >= 3 ? 0 : system.GetProperty("risk").Number(outCount == 0 ? "lower" : "probability");
        if (risk is >= Warning or < 0.8 * Warning)
        {
            yield return (AlertName.SystemAtRisk, risk >= Warning);
        }
    }

    /// <returns>How many distinct messages are on the topic.</returns>
    public static async Task<int> AssertEveryAlertArrivedAsync(EsosProcess worker, TopicReader alerts)
    {
        HashSet<string> raised =
        [
            .. (await worker.ListAsync("alerts?history=true", 1000)).Select(alert => alert.Text("id")!),
        ];
        Assert.NotEmpty(raised);
        await Wait.UntilAsync(
            () => raised.IsSubsetOf(alerts.Messages.Select(message => Alert.Parse(message.Text).Id)),
            "every alert to be on the topic"
        );
        ILookup<string, string> byId = alerts.Messages.ToLookup(
            message => Alert.Parse(message.Text).Id,
            message => message.Text
        );
        Assert.All(byId, copies => Assert.Single(copies.Distinct()));
        return byId.Count;
    }

    // A producer that retries through an outage can put a message on the topic twice, and each copy is one rejection.
    public static async Task AssertEachJunkMessageIsRejectedOnceAsync(EsosProcess worker, int junk)
    {
        List<JsonElement> rejected = await worker.ListAsync("rejected", 1000);
        Assert.Distinct(rejected.Select(one => one.GetProperty("origin").GetString()));
        Assert.Equal(
            Enumerable.Range(1, junk).Select(number => $"junk {number}").Order(),
            rejected.Select(one => one.GetProperty("payload").GetString()).Distinct().Order()
        );
    }
}
