using System.Net.Http.Json;
using System.Text.Json;
using System.Text.RegularExpressions;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

/// <summary>An operator's shift, among colleagues and on a slow service. Each test keeps to systems of its own.</summary>
public sealed class OperatorTests(Chromium chromium, ServedPlant plant) : IClassFixture<ServedPlant>
{
    [Fact]
    public async Task What_nobody_has_in_hand_comes_first_and_handling_does_not_reset_an_age()
    {
        await plant.Service.PostEventsAsync(
            Plant.Event("racks", "rack-01", "failed", 10, "disk-1"),
            Plant.Event("racks", "rack-01", "failed", 11, "disk-2"),
            Plant.Event("racks", "rack-01", "failed", 12, "disk-3")
        );
        JsonElement down = await FiringAsync("racks", "rack-01", "SystemDown");
        string[] others = [.. Enumerable.Range(2, 7).Select(rack => $"rack-{rack:00}")];
        await plant.Service.PostEventsAsync([
            .. others.SelectMany(
                _ => Enumerable.Range(1, 3),
                (rack, disk) => Plant.Event("racks", rack, "failed", 10 + disk, $"disk-{disk}")
            ),
        ]);
        foreach (string rack in others)
        {
            await FiringAsync("racks", rack, "SystemDown");
            await ColleagueAsync("shelve", "racks", rack, "SystemDown");
        }

        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/racks"));
        ILocator alerts = tab.Section("Alerts");
        await Expect(alerts.Locator("li").First).ToContainTextAsync("rack-01");
        await alerts.GetByLabel("Which alerts").SelectOptionAsync("handled");
        await Expect(alerts).ToContainTextAsync("7 matching, 0 not handled");
        await Expect(alerts).ToContainTextAsync("1 to 6 of 7");

        await ColleagueAsync("acknowledge", "racks", "rack-01", "SystemDown");
        await alerts.GetByLabel("Find an alert").FillAsync("Rack 01");
        await Expect(alerts.Locator("li")).ToHaveTextAsync([new Regex("rack-01.*began.*Acknowledged by Bo")]);
        await Expect(alerts.Locator("time"))
            .ToHaveAttributeAsync("datetime", down.GetProperty("startsAt").GetString()!);
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task An_alert_shows_the_risk_as_it_is_now()
    {
        await FiringAsync("tanks", "line-2", "RedundancyLost");
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks"));
        ILocator alert = tab.Section("Alerts").Locator("li", new() { HasText = "Redundancy lost" });
        await Expect(alert).ToContainTextAsync("Now tank-2 is out");
        ILocator listed = tab.Rows("Systems by risk").Filter(new() { HasText = "line-2" }).Locator(".risk strong");
        string before = await listed.InnerTextAsync();

        // A long time with no failure lowers every risk, and changes nothing about this alert.
        await plant.Service.PostEventsAsync(Plant.Event("tanks", null, "heartbeat", 4000));

        await Expect(listed).Not.ToHaveTextAsync(before);
        await Wait.UntilAsync(
            async () =>
                (await alert.InnerTextAsync()).Contains(
                    $"Now tank-2 is out: {await listed.InnerTextAsync()} chance",
                    StringComparison.Ordinal
                ),
            "the alert and the list to agree"
        );
    }

    [Fact]
    public async Task A_dialog_acts_on_what_was_seen_and_a_slow_save_keeps_to_its_own()
    {
        await FiringAsync("pumps", "station-05", "RedundancyLost");
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/pumps/systems/station-05"));
        var user = new User(tab);
        ILocator alert = tab.Section("Alerts").Locator("li", new() { HasText = "Redundancy lost" });

        await user.PressAsync(alert, "Acknowledge");
        await user.TypeAsync("Your name", "Ann");
        JsonElement shelved = await ColleagueAsync("shelve", "pumps", "station-05", "RedundancyLost");
        await user.PressAsync(user.Dialog, "Acknowledge");

        // The page is in Berlin, and the service's record of the action in UTC.
        DateTime until = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(
            shelved.GetProperty("handling").GetProperty("until").GetDateTime(),
            "Europe/Berlin"
        );
        await Expect(user.Dialog)
            .ToContainTextAsync($"the alert has changed. Shelved by Bo until {until:yyyy-MM-dd HH:mm}");
        await Expect(tab.Section("Who did what").Locator("li p"))
            .ToHaveTextAsync([$"Redundancy lost until {until:yyyy-MM-dd HH:mm}"]);

        var slow = new TaskCompletionSource<IRoute>();
        await tab.Page.RouteAsync("**/alerts/acknowledge", slow.SetResult);
        await user.PressAsync(user.Dialog, "Acknowledge anyway");
        await Expect(user.Dialog).ToContainTextAsync("Saving…");
        await user.FinishAsync("Close");
        await user.PressAsync(alert, "Shelve");
        await (await slow.Task).ContinueAsync();
        await Expect(alert).ToContainTextAsync("Acknowledged by Ann");
        await Expect(user.Dialog).ToContainTextAsync("Shelve: Redundancy lost");

        await plant.Service.PostEventsAsync(Plant.Event("pumps", "station-05", "repaired", 450, "pump-a"));
        await Expect(alert).ToHaveCountAsync(0);
        await user.PressAsync(user.Dialog, "Shelve");
        await Expect(user.Dialog).ToContainTextAsync("Nothing was done, because the alert has ended.");
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task Analysis_that_hangs_leaves_connections_for_alerts_and_late_alerts_are_not_called_live()
    {
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/nowhere"));
        int hanging = 0;
        await tab.Page.RouteAsync(new Regex("/api/v1/(fleets/|plan)"), _ => Interlocked.Increment(ref hanging));
        await tab.Page.EvaluateAsync("location.hash = '#/'");

        await Expect(tab.Section("Alerts").Locator("li").First).ToBeVisibleAsync();
        await tab.Page.RouteAsync("**/api/v1/alerts?*", _ => { });

        await Expect(tab.Page.Locator("#bar .badge")).ToHaveTextAsync("Delayed");
        Assert.Equal(3, hanging);
    }

    [Fact]
    public async Task A_phone_opens_on_the_alert_and_back_finds_the_search()
    {
        await FiringAsync("pumps", "station-10", "RedundancyLost");
        await using Tab tab = await chromium.OpenAsync(plant.Address(), width: 360);
        await Expect(tab.Section("Alerts").Locator("li").First).ToBeInViewportAsync(new() { Ratio = 1 });

        await tab.Page.GetByLabel("Find a system").FillAsync("Station 10");
        ILocator found = tab.Rows("Systems by risk").GetByRole(AriaRole.Link);
        await Expect(found).ToHaveTextAsync(["station-10"]);
        await found.ClickAsync();

        await Expect(tab.Title).ToContainTextAsync("station-10");
        await Expect(tab.Page.GetByRole(AriaRole.Button, new() { Name = "Shelve" }).First)
            .ToBeInViewportAsync(new() { Ratio = 1 });
        LocatorBoundingBoxResult retract = (
            await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Retract: pump-a" }).BoundingBoxAsync()
        )!;
        Assert.InRange(retract.X + retract.Width, 0, 360);

        await tab.Page.GoBackAsync();
        await Expect(tab.Page.GetByLabel("Find a system")).ToHaveValueAsync("Station 10");
        await Expect(found).ToHaveTextAsync(["station-10"]);
    }

    [Fact]
    public async Task The_past_risk_zooms_to_an_outage()
    {
        await plant.Service.PostEventsAsync(
            Plant.Event("pumps", "station-01", "failed", 300, "pump-a"),
            Plant.Event("pumps", "station-01", "failed", 301, "pump-b"),
            Plant.Event("pumps", "station-01", "repaired", 302, "pump-b"),
            Plant.Event("pumps", "station-01", "repaired", 304, "pump-a")
        );
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/pumps/systems/station-01"));
        ILocator past = tab.Section("Its risk in the past");
        await Expect(past.Locator("svg")).ToContainTextAsync("5 Jan");

        // Hour 301 is 13:00 UTC on the 13th.
        await past.GetByLabel("Zoom to a peak")
            .SelectOptionAsync(new SelectOptionValue { Label = "100% on 2026-01-13 14:00:00" });

        await Expect(past.Locator("svg")).ToContainTextAsync(new Regex("13:00.*14:00.*15:00"));
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_mended_spreadsheet_replaces_the_first_and_an_upload_can_be_undone_and_made_again()
    {
        using var directory = new TemporaryDirectory();
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/unused"));
        var user = new User(tab);
        ILocator mill = tab.Rows("Systems by risk").Filter(new() { HasText = "mill" });
        async Task PreviewAsync(string file, string rows)
        {
            await user
                .Dialog.GetByLabel("File", new() { Exact = true })
                .SetInputFilesAsync(directory.Write(file, $"system,component,time\n{rows}"));
            await user.PressAsync(user.Dialog, "Preview");
        }

        await user.PressAsync(tab.Page.Locator("main"), "Upload a spreadsheet");
        await user.TypeAsync("Your name", "Ann");
        await PreviewAsync("log.csv", "mill,left,02/03/2026\nford,left,04/03/2026");
        await Expect(user.Dialog.GetByRole(AriaRole.Alert)).ToContainTextAsync("Dates");
        await user.ChooseAsync("Dates", "day-first");
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog).ToContainTextAsync(new Regex("2 rows read, 0 ignored.*from 2026-03-02 01:00 to"));
        await user.FinishAsync("Store");
        await Expect(mill).ToContainTextAsync("left out");
        await Expect(tab.Section("Uploads")).ToContainTextAsync("log.csv, uploaded by Ann");

        // The wrong pump was named. Both rows together would take the mill down.
        const string Mended = "mill,right,2026-03-02\nford,left,2026-03-04";
        await user.PressAsync(tab.Page.Locator("main"), "Upload a spreadsheet");
        await PreviewAsync("log.csv", Mended);
        await Expect(user.Dialog.GetByLabel("What changes").Locator("tbody tr"))
            .ToContainTextAsync(["millleft failedtaken back", "millright failed"]);
        await user.FinishAsync("Replace");
        await Expect(mill).ToContainTextAsync(new Regex("Degraded.*right out"));

        await Expect(tab.Section("Uploads").Locator("li")).ToHaveCountAsync(1);
        await user.PressAsync(tab.Section("Uploads"), "Undo");
        await user.PressAsync(user.Dialog, "Show the changes");
        await Expect(user.Dialog).ToContainTextAsync("2 events taken back, 0 new");
        await user.FinishAsync("Undo");
        await Expect(mill).ToHaveCountAsync(0);

        await user.PressAsync(tab.Page.Locator("main"), "Upload a spreadsheet");
        await PreviewAsync("renamed.csv", Mended);
        await user.FinishAsync("Store");
        await Expect(mill).ToContainTextAsync("right out");
        Assert.DoesNotContain(
            "SystemDown",
            (await plant.Service.GetAsync("alerts?history=true&system=mill"))
                .GetProperty("items")
                .EnumerateArray()
                .Select(alert => alert.GetProperty("alert").GetString())
        );
        await tab.AssertNoFaultAsync();
    }

    [Fact]
    public async Task A_preview_is_of_the_file_that_will_be_stored_and_says_where_it_goes()
    {
        using var directory = new TemporaryDirectory();
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/signs"));
        var user = new User(tab);
        const string Header = "fleet,system,component,time\n";
        await user.PressAsync(tab.Page.Locator("main"), "Upload a spreadsheet");
        await user.TypeAsync("Your name", "Ann");
        ILocator file = user.Dialog.GetByLabel("File", new() { Exact = true });

        var slow = new TaskCompletionSource<IRoute>();
        await tab.Page.RouteAsync("**/uploads?*file=a.csv*", slow.SetResult);
        await file.SetInputFilesAsync(directory.Write("a.csv", $"{Header}signs,a,plain,2026-01-01"));
        await user.PressAsync(user.Dialog, "Preview");
        IRoute first = await slow.Task;
        await file.SetInputFilesAsync(directory.Write("b.csv", $"{Header}pumps,b,pump-a,2026-01-01"));
        await first.ContinueAsync();
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog).ToContainTextAsync("1 event (1 failed) of 1 system,");
        await Expect(user.Dialog).ToContainTextAsync("it goes to pumps, not to signs");

        File.SetLastWriteTime(directory.Write("b.csv", Header), DateTime.Now.AddMinutes(1));
        await user.PressAsync(user.Dialog, "Store");
        await Expect(user.Dialog).ToContainTextAsync("b.csv has been changed or moved since you chose it");
        await tab.AssertAccessibleAsync();

        await file.SetInputFilesAsync(
            directory.Write(
                "orders.csv",
                "order,system,component,code,time\n1,a,plain,INFO,2026-01-01\n2,a,plain,TRIP,2026-01-02"
            )
        );
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog).ToContainTextAsync("2 rows read, 1 ignored. They give 1 event");
        await Expect(user.Dialog.GetByLabel("Its first events").Locator("tbody tr"))
            .ToHaveTextAsync([new Regex("aplain failed")]);

        await file.SetInputFilesAsync(
            SmallWorkbook.Write(
                directory.PathOf("book.xlsx"),
                ("May", ["system,component,time", "early,plain,2026-05-01"]),
                ("June", ["system,component,time", "late,plain,2026-06-01"])
            )
        );
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog).ToContainTextAsync("name the one to read under Sheet");
        await user.TypeAsync("Sheet", "June");
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog.GetByLabel("Its first events").Locator("tbody tr"))
            .ToHaveTextAsync([new Regex("lateplain failed")]);
    }

    [Fact]
    public async Task A_systems_signals_are_drawn_against_its_failures()
    {
        await plant.Service.PostEventsAsync(
            """{"fleet":"pumps","system":"station-15","component":"pump-a","type":"reading","time":"2026-01-10","readings":{"<b>hum":4}}""",
            """{"fleet":"pumps","system":"station-15","component":"pump-a","type":"reading","time":"2026-01-13","readings":{"<b>hum":9}}""",
            """{"fleet":"pumps","system":"station-15","type":"warning","time":"2026-01-12","code":"leak"}"""
        );
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/pumps/systems/station-15"), width: 360);
        ILocator signals = tab.Section("Readings and warnings");

        await Expect(signals.Locator("h3")).ToHaveTextAsync(["<b>hum (reading)", "leak (warning)"]);
        await Expect(signals.Locator("svg")).ToContainTextAsync(["pump-a failed", "pump-a failed"]);
        await tab.LoadedAsync();
        await tab.AssertAccessibleAsync();

        await signals.GetByLabel("Period").SelectOptionAsync("1d");
        await Expect(signals).ToContainTextAsync("Nothing has come in this period");
        await tab.AssertNoFaultAsync();
    }

    private async Task<JsonElement> FiringAsync(string fleet, string system, string alert)
    {
        JsonElement[] firing = await Wait.ForAsync<JsonElement[]>(
            async () =>
                [
                    .. (await plant.Service.GetAsync($"alerts?fleet={fleet}&system={system}"))
                        .GetProperty("items")
                        .EnumerateArray()
                        .Where(one => one.GetProperty("alert").GetString() == alert),
                ],
            found => found.Length > 0,
            $"{alert} for {system}"
        );
        return firing[0];
    }

    private async Task<JsonElement> ColleagueAsync(string verb, string fleet, string system, string alert)
    {
        using HttpResponseMessage response = await plant.Service.Http.PostAsJsonAsync(
            $"api/v1/alerts/{verb}",
            new
            {
                fleet,
                system,
                alert,
                by = "Bo",
                @for = "4h",
            }
        );
        return await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonElement>();
    }
}
