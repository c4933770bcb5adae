using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

/// <summary>
/// All that the console can change: with a mouse on a desktop and a phone, and with the keyboard alone.
/// </summary>
public sealed class ActionTests(Chromium chromium)
{
    private const string Token = "a-write-token-for-these-tests";
    private const string Name = "<img src=x onerror=alert(1)>";

    [Theory]
    [InlineData(1440, false)]
    [InlineData(375, false)]
    [InlineData(1440, true)]
    public async Task Each_action_works_and_is_kept_with_who_did_it(int width, bool byKeyboard)
    {
        await using var plant = new ServedPlant();
        await plant.StartAsync(("ESOS_WRITE_TOKEN", Token));
        plant.Service.Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        await plant.Service.PostEventsAsync(Plant.Tanks);
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks/systems/line-2"), width);
        var user = new User(tab, byKeyboard);

        await SupposeAsync(user, tab);
        await HandleAnAlertAsync(user, tab);
        await DismissAsync(user, tab, plant);
        await ChangeEventsAsync(user, tab);
        await PlanWorkAsync(user, tab);
        await Expect(tab.Section("Who did what")).ToContainTextAsync($"Retracted by {Name}");
        await tab.AssertAccessibleAsync();
        await tab.Page.GotoAsync(plant.Address("#/fleets/tanks").AbsoluteUri);
        await UploadAsync(user, tab);

        await tab.AssertNoFaultAsync();
        Assert.Equal(
            "acknowledged shelved reopened dismissed recorded corrected retracted recorded corrected retracted uploaded",
            string.Join(
                ' ',
                (await plant.Service.GetAsync("actions"))
                    .GetProperty("items")
                    .EnumerateArray()
                    .Reverse()
                    .Where(action => action.GetProperty("by").GetString() == Name)
                    .Select(action => action.GetProperty("kind"))
            )
        );
    }

    [Fact]
    public async Task The_second_of_two_planners_is_told_and_changes_nothing()
    {
        await using var plant = new ServedPlant();
        await plant.StartAsync();
        await plant.Service.PostEventsAsync(Plant.Tanks);
        await using Tab tab = await chromium.OpenAsync(plant.Address("#/fleets/tanks/systems/line-2"), 1440);
        await using Tab otherTab = await chromium.OpenAsync(plant.Address("#/fleets/tanks/systems/line-2"), 375);
        (User first, User second) = (new(tab, byKeyboard: false), new(otherTab, byKeyboard: false));
        ILocator Jobs(Tab of) => of.Section("Planned work").GetByLabel("Jobs, the soonest first").Locator("tbody tr");
        DateTime day = DateTime.UtcNow.Date.AddDays(10);
        async Task MoveAsync(int hour)
        {
            await first.PressAsync(tab.Section("Planned work"), "Change:");
            await first.SetTimeAsync("From (", day.AddHours(hour));
            await first.SetTimeAsync("Until", day.AddHours(20));
            await first.PressAsync(first.Dialog, "Check");
            await first.FinishAsync("Save");
            await Expect(Jobs(tab)).ToContainTextAsync([$"{hour:00}:00:00due back"]);
        }

        async Task IsTooLateAsync(string verb)
        {
            await second.TypeAsync("Your name", "second");
            await second.PressAsync(second.Dialog, verb);
            await Expect(second.Dialog).ToContainTextAsync("someone else has changed");
            await second.PressAsync(second.Dialog, "Close");
        }

        // What the dialog suggests takes nothing out today.
        await first.PressAsync(tab.Section("Planned work"), "Plan work");
        await first.ChooseAsync("At that time", "dueBack");
        await first.TypeAsync("Your name", "first");
        await first.PressAsync(first.Dialog, "Check");
        await first.FinishAsync("Book");
        await Expect(Jobs(tab)).ToContainTextAsync(["tank-1Planned"]);

        await otherTab.Page.ReloadAsync();
        await second.PressAsync(otherTab.Section("Planned work"), "Withdraw job");
        await MoveAsync(9);
        await IsTooLateAsync("Withdraw job");
        await Expect(Jobs(otherTab)).ToContainTextAsync(["09:00:00due back"]);

        await second.PressAsync(otherTab.Section("Planned work"), "Change:");
        await second.TypeAsync("Your name", "second");
        await second.PressAsync(second.Dialog, "Check");
        await Expect(second.Dialog).ToContainTextAsync("The chance of being down");
        await MoveAsync(10);
        await IsTooLateAsync("Save");
        await Expect(Jobs(otherTab)).ToContainTextAsync(["10:00:00due back"]);
        await Expect(Jobs(otherTab)).ToHaveCountAsync(1);

        await second.PressAsync(otherTab.Section("Events"), "Correct: tank-2 failed");
        await first.PressAsync(tab.Section("Events"), "Retract: tank-2 failed");
        await first.FinishAsync("Retract");
        await IsTooLateAsync("Save");
        await Expect(otherTab.Title).ToContainTextAsync("Healthy");
        await otherTab.AssertNoFaultAsync();
    }

    private static async Task SupposeAsync(User user, Tab tab)
    {
        await user.PressAsync(tab.Section("What if"), "tank-1 out");
        await Expect(tab.Section("What if")).ToContainTextAsync("It cannot run with tank-1 and tank-2 out");
        await user.PressAsync(tab.Section("What if"), "tank-2 out");
        await Expect(tab.Section("What if")).ToContainTextAsync("Reaches warning in");
        await Expect(tab.Section("What if").Locator(".chart")).ToBeVisibleAsync();
    }

    private static async Task HandleAnAlertAsync(User user, Tab tab)
    {
        ILocator alert = tab.Section("Alerts").Locator("li", new() { HasText = "Redundancy lost" });
        await user.PressAsync(alert, "Acknowledge");
        await user.TypeAsync("Your name", Name);
        await user.PressAsync(user.Dialog, "Acknowledge");
        await Expect(user.Dialog).ToContainTextAsync("To make changes, enter the write token.");
        await user.TypeAsync("Write token", "a-wrong-one");
        await user.PressAsync(user.Dialog, "Acknowledge");
        await Expect(user.Dialog).ToContainTextAsync("The service did not accept that write token.");
        await user.Dialog.GetByLabel("Write token").ClearAsync();
        await user.TypeAsync("Write token", Token);
        await tab.AssertAccessibleAsync();
        await user.FinishAsync("Acknowledge");
        await Expect(alert).ToContainTextAsync($"Acknowledged by {Name}.");

        await user.PressAsync(alert, "Shelve");
        await user.TypeAsync("Note", "<b>part</b> on order");
        await user.FinishAsync("Shelve");
        await Expect(alert).ToContainTextAsync(": <b>part</b> on order");

        await user.PressAsync(alert, "Reopen");
        await user.FinishAsync("Reopen");
        await Expect(alert).Not.ToContainTextAsync("Shelved");
    }

    private static async Task DismissAsync(User user, Tab tab, ServedPlant plant)
    {
        await plant.Service.PostEventsAsync(
            """{"fleet":"tanks","system":"line-2","component":"tank-1","time":"<b>noon"}"""
        );
        await tab.Page.ReloadAsync();
        await Expect(tab.Section("Rejected records")).ToContainTextAsync("'<b>noon' is not a time");
        await tab.AssertAccessibleAsync();
        await user.PressAsync(tab.Section("Rejected records"), "Dismiss:");
        await user.FinishAsync("Dismiss");
        await Expect(tab.Section("Rejected records")).ToHaveCountAsync(0);
    }

    private static async Task ChangeEventsAsync(User user, Tab tab)
    {
        await user.PressAsync(tab.Section("Events"), "Record an event");
        await user.SetTimeAsync("At (", new(2026, 1, 15, 12, 0, 0));
        await user.FinishAsync("Save");
        await Expect(tab.Title).ToContainTextAsync("Down");

        await user.PressAsync(tab.Section("Events"), "Correct: tank-1 failed");
        await user.ChooseAsync("Component", "tank-3");
        await user.FinishAsync("Save");
        await Expect(tab.Page.Locator(".heading")).ToContainTextAsync("tank-2 and tank-3 are out");

        await user.PressAsync(tab.Section("Events"), "Retract: tank-3 failed at 2026-01-15 12:00:00");
        await user.FinishAsync("Retract");
        await Expect(tab.Title).ToContainTextAsync("Degraded");
    }

    private static async Task PlanWorkAsync(User user, Tab tab)
    {
        DateTime day = DateTime.UtcNow.Date.AddDays(10);
        await user.PressAsync(tab.Section("Planned work"), "Plan work");
        await user.SetTimeAsync("From (", day.AddHours(8));
        await user.SetTimeAsync("Until", day.AddHours(12));
        await user.PressAsync(user.Dialog, "Check");
        await Expect(user.Dialog).ToContainTextAsync("This work takes the system down, unless tank-2 is back by then");
        await tab.AssertAccessibleAsync();
        await user.FinishAsync("Book");

        await user.PressAsync(tab.Section("Planned work"), "Change:");
        await user.SetTimeAsync("From (", day.AddHours(9));
        await user.PressAsync(user.Dialog, "Check");
        await user.FinishAsync("Save");
        await Expect(tab.Section("Planned work").GetByLabel("Jobs, the soonest first").Locator("tbody tr"))
            .ToContainTextAsync([$"{day:yyyy-MM-dd} 09:00:00"]);

        await user.PressAsync(tab.Section("Planned work"), "Withdraw job");
        await user.FinishAsync("Withdraw job");
        await Expect(tab.Section("Planned work")).ToContainTextAsync("None is under way or planned");
    }

    private static async Task UploadAsync(User user, Tab tab)
    {
        await user.PressAsync(tab.Page.Locator("main"), "Upload a spreadsheet");
        await user
            .Dialog.GetByLabel("File", new() { Exact = true })
            .SetInputFilesAsync(
                new FilePayload
                {
                    Name = "log.csv",
                    MimeType = "text/csv",
                    Buffer =
                        "system,component,time,<b>fixed\nline-9,tank-1,2026-01-16,2026-01-17\nline-9,<i>,2026-01-16,\n"u8.ToArray(),
                }
            );
        await user.PressAsync(user.Dialog, "Preview");
        await Expect(user.Dialog).ToContainTextAsync("1 row cannot be read");
        await Expect(user.Dialog.Locator("tbody tr"))
            .ToContainTextAsync(["failed events1", "they were rejected1", "line-9tank-1 failed"]);
        await Expect(user.Dialog).ToContainTextAsync("Not used: <b>fixed.");
        await Expect(user.Dialog.Locator(".notice").First).ToContainTextAsync("looks like the end of an outage");
        await tab.AssertAccessibleAsync();
        await user.FinishAsync("Store");
        await Expect(tab.Page.GetByText("log.csv: 1 new event, 0 already known, 1 row left out.")).ToBeVisibleAsync();
    }
}
