using PuppeteerSharp;

namespace AggregationService.Api.Tests.Dashboard;

/// <summary>One headless Chromium, found on PATH, for the tests of this collection.</summary>
[CollectionDefinition(nameof(Browser))]
public sealed class Browser : ICollectionFixture<Browser>, IAsyncDisposable
{
    private static readonly string[] Programs = ["chromium", "chromium-browser", "google-chrome", "chrome"];
    private static readonly string[] Flags =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private IBrowser? running;

    /// <summary>Opens a page of the service. Each tab has its own storage, as far as the page uses any.</summary>
    public Task<Tab> OpenAsync(Client service, string path) =>
        OpenAsync(service.Address, service.Address.GetLeftPart(UriPartial.Authority) + path);

    /// <summary>Opens a saved page, which may ask no server for anything.</summary>
    public Task<Tab> OpenFileAsync(string path) => OpenAsync(new Uri(path), new Uri(path).AbsoluteUri);

    private async Task<Tab> OpenAsync(Uri home, string url)
    {
        running ??= await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Services.Require(
                    Programs.Select(program => Machine.Find(program)).FirstOrDefault(found => found is not null),
                    "Chromium on PATH"
                ),

                // Chromium will not start as root with its sandbox on.
                Args = Environment.IsPrivilegedProcess ? [.. Flags, "--no-sandbox"] : Flags,
                DefaultViewport = new() { Width = 1280, Height = 900 },
                Timeout = Tab.Patience,
            }
        );
        var tab = new Tab(await running.NewPageAsync(), home);
        await tab.Page.GoToAsync(url);
        return tab;
    }

    public Task<Tab> OpenSessionAsync(Client service, string id) =>
        OpenAsync(service, $"/#/session?id={Uri.EscapeDataString(id)}");

    public ValueTask DisposeAsync() => running?.DisposeAsync() ?? ValueTask.CompletedTask;
}
