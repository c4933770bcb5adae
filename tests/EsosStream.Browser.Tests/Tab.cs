using System.Collections.Concurrent;
using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;

namespace EsosStream.Browser.Tests;

/// <summary>
/// A page under test, which notes script errors, breaches of its security policy and requests to other places.
/// </summary>
public sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> faults = new();

    internal Tab(IPage page, Uri address)
    {
        Page = page;
        string home = address.IsFile ? address.AbsoluteUri : address.GetLeftPart(UriPartial.Authority);
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, message) =>
            Note(
                message.Type == "error"
                    && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal),
                message.Text
            );
        page.Request += (_, request) =>
            Note(
                !request.Url.StartsWith(home, StringComparison.Ordinal)
                    && !request.Url.StartsWith("data:", StringComparison.Ordinal),
                request.Url
            );
    }

    public IPage Page { get; }

    public ILocator Title => Page.Locator("h1");

    /// <summary>The innermost section under this heading.</summary>
    public ILocator Section(string heading) =>
        Page.Locator(
            "section",
            new() { Has = Page.GetByRole(AriaRole.Heading, new() { Name = heading, Exact = true }) }
        ).Last;

    public ILocator Rows(string heading) => Section(heading).Locator("tbody tr");

    public ILocator Estimates(string component) =>
        Rows("How hazards climb as components go out").Filter(new() { HasText = component });

    public Task PressAsync(string heading, string button) =>
        Section(heading).GetByRole(AriaRole.Button, new() { Name = button }).ClickAsync();

    public async Task LoadedAsync()
    {
        await Expect(Title.First).ToBeVisibleAsync();
        await Expect(Page.GetByText("Loading…")).ToHaveCountAsync(0);
    }

    public async Task AssertNoFaultAsync()
    {
        Assert.Empty(faults);
        Assert.DoesNotMatch(
            @"\b(NaN|undefined|null(?! hypothesis)|Infinity)\b|\[object ",
            await Page.Locator("body").InnerTextAsync()
        );
    }

    /// <summary>No finding of axe-core, whatever its weight, and no sideways scrolling.</summary>
    public async Task AssertAccessibleAsync()
    {
        AxeResult result = await Page.RunAxe();
        Assert.NotEmpty(result.Passes);
        Assert.Equal(
            "",
            string.Join('\n', result.Violations.Select(rule => $"{rule.Id} ({rule.Impact}): {rule.Nodes[0].Html}"))
        );
        Assert.False(
            await Page.EvaluateAsync<bool>("document.documentElement.scrollWidth > innerWidth"),
            "The page is wider than the window."
        );
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void Note(bool wrong, string what)
    {
        if (wrong)
        {
            faults.Enqueue(what);
        }
    }
}
