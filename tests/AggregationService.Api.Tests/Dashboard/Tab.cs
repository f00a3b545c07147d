using System.Collections.Concurrent;
using PuppeteerSharp;

namespace AggregationService.Api.Tests.Dashboard;

/// <summary>
/// A page in the browser. Closing it fails the test if a script threw, the policy was broken, or another address was
/// asked.
/// </summary>
public sealed class Tab : IAsyncDisposable
{
    public const int Patience = 60_000;

    private readonly ConcurrentQueue<string> faults = new();

    public Tab(IPage page, Uri service)
    {
        Page = page;
        page.DefaultTimeout = Patience;
        page.DefaultNavigationTimeout = Patience;
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, line) =>
        {
            // A refusal by the service is logged too, and is for the test to judge.
            if (
                line.Message.Type == ConsoleType.Error
                && !line.Message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal)
            )
            {
                faults.Enqueue(line.Message.Text);
            }
        };
        page.Request += (_, sent) =>
        {
            if (
                sent.Request.Url.StartsWith("http", StringComparison.Ordinal)
                && !service.IsBaseOf(new Uri(sent.Request.Url))
            )
            {
                faults.Enqueue($"The page asked for {sent.Request.Url}.");
            }
        };
    }

    public IPage Page { get; }

    /// <summary>Waits until something that can be seen matches the selector and holds the text.</summary>
    public Task SeeAsync(string selector, string text = "") =>
        UntilAsync(
            "(selector, text) => [...document.querySelectorAll(selector)].some(e "
                + "=> e.checkVisibility() && e.innerText.includes(text))",
            selector,
            text
        );

    /// <summary>Waits until a panel's chart has ink of a colour of the theme.</summary>
    public Task SeeDrawnAsync(string panel, string colour) =>
        UntilAsync(
            """
            (panel, colour) => {
              const canvas = document.querySelector(`${panel} canvas`);
              if (!canvas?.checkVisibility()) return false;
              const wanted = getComputedStyle(document.body).getPropertyValue(colour)
                .match(/\w\w/g).map(hex => parseInt(hex, 16));
              const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
              let found = 0;
              for (let i = 0; i < data.length; i += 4) {
                const isAlike = [0, 1, 2].every(c => Math.abs(data[i + c] - wanted[c]) < 8);
                found += data[i + 3] > 0 && isAlike && (wanted.length < 4 || data[i + 3] === wanted[3]);
              }
              return found > 20;
            }
            """,
            panel,
            colour
        );

    public Task<string[]> TextsAsync(string selector) =>
        Page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(e => e.textContent)",
            selector
        );

    public async Task ClickAsync(string selector)
    {
        await SeeAsync(selector);
        await Page.ClickAsync(selector);
    }

    /// <summary>Replaces a field's text, and presses Enter.</summary>
    public async Task EnterAsync(string selector, string text)
    {
        await SeeAsync(selector);
        await Page.EvaluateFunctionAsync(
            "selector => { const field = document.querySelector(selector); field.focus(); field.select(); }",
            selector
        );
        await Page.Keyboard.SendCharacterAsync(text);
        await Page.Keyboard.PressAsync("Enter");
    }

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(faults);
    }

    private async Task UntilAsync(string condition, params object[] arguments)
    {
        try
        {
            await Page.WaitForFunctionAsync(
                condition,
                new WaitForFunctionOptions { PollingInterval = 50, Timeout = Patience },
                arguments
            );
        }
        catch (WaitTaskTimeoutException)
        {
            Assert.Fail(
                $"The page never showed {string.Join(" with ", arguments)}. "
                    + $"It says:\n{await Page.EvaluateExpressionAsync<string>("document.body.innerText")}"
            );
        }
    }
}
