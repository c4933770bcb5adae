using System.Globalization;

namespace EsosStream.Browser.Tests;

/// <summary>Works the console's buttons and dialogs, with a mouse or with the keyboard alone.</summary>
internal sealed class User(Tab tab, bool byKeyboard = false)
{
    public ILocator Dialog => tab.Page.GetByRole(AriaRole.Dialog);

    private IKeyboard Keys => tab.Page.Keyboard;

    public async Task PressAsync(ILocator within, string name)
    {
        ILocator button = within.GetByRole(AriaRole.Button, new() { Name = name });
        await ReachAsync(button);
        await (byKeyboard ? Keys.PressAsync("Enter") : button.ClickAsync());
    }

    public async Task FinishAsync(string verb)
    {
        await PressAsync(Dialog, verb);
        await Expect(Dialog).ToBeHiddenAsync();
    }

    public async Task TypeAsync(string label, string text)
    {
        await ReachAsync(Dialog.GetByLabel(label));
        await (byKeyboard ? Keys.TypeAsync(text) : Dialog.GetByLabel(label).FillAsync(text));
    }

    public async Task ChooseAsync(string label, string option)
    {
        await ReachAsync(Dialog.GetByLabel(label));
        await (byKeyboard ? Keys.TypeAsync(option) : Dialog.GetByLabel(label).SelectOptionAsync(option));
    }

    // The keys that a browser's own time field takes depend on its locale.
    public async Task SetTimeAsync(string label, DateTime time)
    {
        await ReachAsync(Dialog.GetByLabel(label));
        await Dialog.GetByLabel(label).FillAsync(time.ToString("yyyy-MM-ddTHH:mm", CultureInfo.InvariantCulture));
    }

    private async Task ReachAsync(ILocator control)
    {
        for (
            int presses = 0;
            byKeyboard && !await control.EvaluateAsync<bool>("control => control === document.activeElement");
            presses++
        )
        {
            Assert.True(presses < 100, $"Tab does not reach {control}.");
            await Keys.PressAsync("Tab");
        }
    }
}
