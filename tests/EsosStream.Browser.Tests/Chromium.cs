using EsosStream.Browser.Tests;
using EsosStream.Testing;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace EsosStream.Browser.Tests;

/// <summary>The system's Chromium, found on PATH or named by <c>CHROMIUM</c>. Playwright downloads nothing.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    public async ValueTask InitializeAsync()
    {
        SetDefaultExpectTimeout((float)Wait.Timeout.TotalMilliseconds);
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = Find(), Args = ["--disable-gpu", "--disable-quic"] }
        );
    }

    /// <summary>Opens an address in a browser profile of its own.</summary>
    public async Task<Tab> OpenAsync(Uri address, int width = 1440, ColorScheme colours = ColorScheme.Light)
    {
        IPage page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = width, Height = 900 },
                ColorScheme = colours,
                TimezoneId = "Europe/Berlin",
            }
        );
        page.SetDefaultTimeout((float)Wait.Timeout.TotalMilliseconds);
        Tab tab = new(page, address);
        await page.GotoAsync(address.AbsoluteUri);
        return tab;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    private static string Find() =>
        Environment.GetEnvironmentVariable("CHROMIUM")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .SelectMany(folder => Names.Select(name => Path.Join(folder, name)))
            .FirstOrDefault(File.Exists)
        ?? throw new FileNotFoundException(
            "Chromium is not on PATH. Install it, or set CHROMIUM to the browser's path."
        );
}
